"""Heart rate from GPX, where it stands in each point's extension under a prefix and a name that vary by app."""

import re
from pathlib import Path

from ingestion.readers.common import markup, tracks
from ingestion.readers.streams import Reading, ReadOptions

_DIALECT = tracks.Dialect("GPX", point="trkpt", heart_rate=("hr", "heartrate", "heart_rate", "heartratebpm"))


def recognise(head: bytes) -> bool:
    start = markup.opening(head)
    return start.startswith("<") and bool(re.search(r"<(\w+:)?gpx[\s>]", start.lower()))


def read(path: Path, options: ReadOptions) -> Reading:
    return tracks.read(path, options, _DIALECT)
