"""What a process of ours tells Python and the C library about memory. None of it changes a result."""

import gc

_OBJECTS_BETWEEN_SEARCHES = 20_000  # Python's own is 700. A large page makes thousands, and frees them itself.


def search_for_cycles_seldom() -> None:
    """And never again among what is loaded by now."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)


def keep_freed_memory() -> None:
    """glibc keeps twice the largest block yet freed, up to 32 MiB; with less, each hour's arrays are paged in anew.

    See M_MMAP_THRESHOLD in mallopt(3). The block is never touched, so it costs nothing on any system.
    """
    bytes(31 * 2**20)
