"""The way in: recognises a file by its content, and checks what its reader gives."""

from pathlib import Path

from ingestion.readers import checks, limits, plain
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import Reading, ReadOptions


def read(path: Path, options: ReadOptions = ReadOptions()) -> Reading:  # noqa: B008 (frozen)
    size_bytes = path.stat().st_size
    limits.check_upload(size_bytes)
    if not size_bytes:
        raise BadInput("The file is empty. Export the recording again.")
    return checks.check(plain.read(path, options), options)
