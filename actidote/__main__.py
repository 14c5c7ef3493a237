"""The process of the `actidote` command. A program of its own calls `actidote.cli.main.main` instead."""

import atexit
import gc
import os
import sys

from actidote.cli.main import main
from actidote.memory import keep_freed_memory, search_for_cycles_seldom

_OBJECTS_BETWEEN_SEARCHES = 500_000  # Python's own 700 has it search all that is imported, over and over.


def entry() -> int:
    if sys.argv[1:2] == ["analyze"]:
        # Arrays are freed at once, so searches for cycles, those at the exit too, find next to nothing.
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
        atexit.register(gc.freeze)
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # So that NumPy reuses what reading has freed.
    elif sys.argv[1:2] == ["demo"]:
        search_for_cycles_seldom()
        keep_freed_memory()
    return main()


if __name__ == "__main__":
    sys.exit(entry())
