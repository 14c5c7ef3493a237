"""Heart rate from Training Center XML."""

from pathlib import Path

from ingestion.readers.common import markup, tracks
from ingestion.readers.streams import Reading, ReadOptions

_DIALECT = tracks.Dialect("TCX", point="trackpoint", heart_rate=("heartratebpm",))


def recognise(head: bytes) -> bool:
    start = markup.opening(head)
    return start.startswith("<") and "trainingcenterdatabase" in start.lower()


def read(path: Path, options: ReadOptions) -> Reading:
    return tracks.read(path, options, _DIALECT)
