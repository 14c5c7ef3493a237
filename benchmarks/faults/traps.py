"""What the services run in a fault run only: a storage that freezes or blocks a process, and a deadly reader."""

import errno
import os
import signal
from typing import Any

from django.conf import settings

from ingestion import jobs, read_job
from ingestion.files import DurableStorage
from ingestion.models import Recording

POISON = "poison.parquet"
FULL = settings.DATA_DIR / "full"  # Stands in for a full disk where none can be mounted.
PIPE = settings.DATA_DIR / "pipe"  # Nobody writes to it, so reading it never ends.
give_up = read_job.give_up


class TrappedStorage(DurableStorage):
    """With the file `trap.SERVICE` there, one process stops between storing a file and storing its row."""

    def _save(self, name: str, content: Any) -> str:
        if FULL.exists():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        saved = super()._save(name, content)
        trap = settings.DATA_DIR / f"trap.{os.environ.get('STACK_SERVICE')}"
        try:
            trap.unlink()
        except FileNotFoundError:
            return saved
        trap.with_stem("caught").write_text(f"{os.getpid()} {saved}")
        if PIPE.exists():
            PIPE.read_bytes()
        os.kill(os.getpid(), signal.SIGSTOP)
        return saved


def run(claim: jobs.Claim) -> None:
    if Recording.objects.filter(pk=claim.target, name=POISON).exists():
        os.kill(os.getpid(), signal.SIGKILL)
    read_job.run(claim)
