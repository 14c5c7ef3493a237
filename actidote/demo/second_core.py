"""A second process that takes its share of the demo's work. It ends with its input, and so with the demo."""

import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import django

from actidote.memory import keep_freed_memory, search_for_cycles_seldom


class SecondCore:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def set_up(self) -> None:
        """Call once the folder has become a demo's, which the settings there depend on."""
        with suppress(OSError):
            self._say("")

    def share(self, tasks: Iterable[str], do: Callable[[str], None], meanwhile: Callable[[], object]) -> None:
        """Each process takes the next task when it is free. One that fails there is done again here.

        This one does `meanwhile` once no task is left for it, so that it does not only wait for the other's last.
        """
        waiting, failed = deque(tasks), list[str]()
        feeder = threading.Thread(target=self._feed, args=[waiting, failed], daemon=True)
        feeder.start()
        for task in _taken_from(waiting):
            do(task)
        meanwhile()
        feeder.join()
        for task in failed:
            do(task)

    def _feed(self, waiting: deque[str], failed: list[str]) -> None:
        for task in _taken_from(waiting):
            if not self._did(task):
                return failed.append(task)

    def _did(self, task: str) -> bool:
        try:
            self._say(task)
            return f"{task}\n" in (self._process.stdout or ())
        except (OSError, ValueError):  # It has ended, or its pipes are closed.
            return False

    def _say(self, line: str) -> None:
        if self._process.stdin:
            self._process.stdin.write(f"{line}\n")


@contextmanager
def started() -> Iterator[SecondCore]:
    """Start it early: it imports the analysis while the database is made."""
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield SecondCore(process)
        finally:
            process.kill()  # Any task can be stopped, and done again.


def _taken_from(waiting: deque[str]) -> Iterator[str]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _work() -> None:
    """It imports all that it can while it waits for each signal."""
    search_for_cycles_seldom()
    keep_freed_memory()
    import_module("actidote.demo.stretches")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "actidote.settings")
    input()
    django.setup()
    filling = import_module("actidote.demo.filling")
    for line in sys.stdin:
        filling.do(line.strip())
        print(line, end="", flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, EOFError, BrokenPipeError):
        _work()
