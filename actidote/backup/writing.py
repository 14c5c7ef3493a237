"""Backing up an installation while it runs."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import IO

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import Error as DatabaseError
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone
from tqdm import tqdm

from actidote.backup import archive, rows, stored_files
from ingestion.models import TrashHold
from ingestion.readers.errors import BadInput

_PASSING = {"sessions.session", "ingestion.trash", "ingestion.trashhold", "analytics.evidencetile"}
_HOLD = timedelta(minutes=10)  # Renewed, so this is how long a backup that was killed keeps the trash.


@dataclass
class Outcome:
    files: int = 0
    lost: int = 0  # Files that the storage lacks, and models that were altered.


def write_backup(target: IO[bytes]) -> Outcome:
    """The rows are of one moment. Files never change once written, and none is deleted until all are copied."""
    outcome = Outcome()
    with _trash_held(), tempfile.TemporaryFile("w+") as names:
        with rows.snapshot():
            loader = MigrationLoader(connection)
            _refuse_newer_database(loader)
            about = {"release": version("actidote"), "made_at": timezone.now().isoformat()}
            writer = archive.Writer(target, about | {"migrations": sorted(loader.applied_migrations)})
            for model in apps.get_models(include_auto_created=True):
                if model._meta.label_lower not in _PASSING and not model._meta.proxy:
                    for number, piece in enumerate(rows.pieces(model)):
                        writer.add_bytes(f"rows/{model._meta.label_lower}/{number}", piece)
            names.writelines(f"{name}\n" for name in stored_files.member_names())
        names.seek(0)
        for name in tqdm(names, "Backing up", unit=" files", disable=None, leave=False):
            added = _add_file(writer, name.rstrip("\n"))
            outcome.files, outcome.lost = outcome.files + added, outcome.lost + (not added)
    writer.finish()
    return outcome


def _refuse_newer_database(loader: MigrationLoader) -> None:
    if not loader.applied_migrations.keys() <= loader.disk_migrations.keys():
        raise BadInput("the database is of a newer release than this command. Back it up with that release.")


def _add_file(writer: archive.Writer, name: str) -> bool:
    with ExitStack() as stack:
        try:
            file = stack.enter_context(default_storage.open(stored_files.path_of(name)))
            if stored_files.is_model(name):
                file = ContentFile(stored_files.model_for_archive(name, file.read()))
        except (FileNotFoundError, BadInput):
            return False
        writer.add(name, file, file.size)
    return True


@contextmanager
def _trash_held() -> Iterator[None]:
    TrashHold.objects.filter(until__lt=timezone.now()).delete()
    hold = TrashHold.objects.filter(pk=TrashHold.objects.create(until=timezone.now() + _HOLD).pk)
    finished, lapsed = threading.Event(), BadInput("the backup lost the database for too long. Run it again.")

    def renew() -> int:
        return hold.filter(until__gt=timezone.now()).update(until=timezone.now() + _HOLD)

    def keep_renewing() -> None:
        while not finished.wait(_HOLD.total_seconds() / 10):
            with suppress(DatabaseError):
                renew()
            connection.close()

    threading.Thread(target=keep_renewing, daemon=True).start()
    try:
        yield
        connection.close_if_unusable_or_obsolete()
        if not renew():
            raise lapsed
    finally:
        finished.set()
        with suppress(DatabaseError):
            hold.delete()
