"""A file's way into storage, for a person's upload and a study's alike: kept whole, then read into hours."""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from ingestion.files import NewFiles, path_on_disk
from ingestion.parquet import from_parquet, to_parquet
from ingestion.readers import limits
from ingestion.readers.streams import Reading, Sensor, Stream
from ingestion.rounding import rounded
from ingestion.samples import HOUR_S, UNUSED, Spool, SpooledSamples

Tell = Callable[[float | None], object]  # Is given how far the work is, from 0 to 1, and may end it by raising.
_READ = 0.5  # The share of the work that comes before the first hour is written.
_REMEMBERED_FILES = 8  # A live minute's hour and the one before, of a phone and its watch.
_recent: ContextVar[dict[str, Stream] | None] = ContextVar("recent", default=None)


class Hour(NamedTuple):
    """`read` may give no sample. Mended samples have a placement, and no step of the clock left to make."""

    hour_s: int
    read: Callable[[], Stream]
    step_us: int = 0
    placement: str = UNUSED


@contextmanager
def keeping(folder: str, file: File | None) -> Iterator[str]:
    """Stores the file, and opens the transaction for the row that names it. The file stays only if that commits."""
    limits.check_upload(0 if file is None else file.size)
    with NewFiles(folder) as files:
        path = "" if file is None else files.save(file)
        with transaction.atomic():
            yield path
            files.keep()


@contextmanager
def opened(path: str, name: str = "") -> Iterator[Path]:
    """A stored file, where a reader can open it."""
    with default_storage.open(path) as file, local_path(file, name) as local:
        yield local


@contextmanager
def local_path(file: File | IO[Any], name: str = "") -> Iterator[Path]:
    """A path that a reader can open. It carries `name`, as nothing else marks Sensor Logger's lone gyroscope file."""
    with tempfile.TemporaryDirectory(prefix=limits.TEMPORARY_PREFIX) as folder:
        path = Path(folder) / (re.sub("[^A-Za-z]", "", name)[:100] or "upload")
        if own := path_on_disk(file):
            path.symlink_to(own)
        else:
            file.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
        yield path


def hours_of(reading: Reading, tell: Tell, mended_at: str | None = None) -> Iterator[tuple[Hour, Stream]]:
    """Each hour that has samples: as they came, or as the analysis would see them at the placement `mended_at`.

    What is found on the way joins the reading's warnings.
    """
    with Spool(followed(reading, lambda share: tell(share and share * _READ))) as spool:
        reading.warnings += [text for text in spool.warnings if text not in reading.warnings]
        hours = _as_they_came(spool) if mended_at is None else _mended(spool, mended_at, reading.warnings)
        for done, hour in enumerate(hours, 1):
            if len(stream := hour.read()):
                yield hour, stream
            tell(_READ + (1 - _READ) * done / len(hours))


def followed(reading: Reading, tell: Tell) -> Iterator[Stream]:
    for block in reading.blocks:
        tell(reading.progress())
        yield block


@contextmanager
def remembering() -> Iterator[None]:
    """Meanwhile this thread reads no file again that it has just written or read. Stored files never change."""
    before = _recent.set({})
    try:
        yield
    finally:
        _recent.reset(before)


def save_samples(files: NewFiles, stream: Stream) -> tuple[str, int]:
    """The path, and the size in bytes."""
    content = to_parquet(stream := rounded(stream))
    path = files.save(ContentFile(content), ".parquet")
    _remember(path, stream)
    return path, len(content)


def load_samples(path: str, sensor: Sensor, on_watch: bool = False) -> Stream:
    """Those of version 1 are rounded here, to match later ones."""
    if (stream := (_recent.get() or {}).get(path)) is None:
        with default_storage.open(path) as file:
            stream = rounded(from_parquet(file.read(), sensor))
    _remember(path, stream)
    return replace(stream, on_watch=on_watch)


def _remember(path: str, stream: Stream) -> None:
    if (recent := _recent.get()) is not None:
        recent[path] = recent.pop(path, stream)
        if len(recent) > _REMEMBERED_FILES:
            del recent[next(iter(recent))]


def _as_they_came(spool: Spool) -> list[Hour]:
    takes = (take for takes in spool.takes.values() for take in takes)
    return [Hour(hour_s, partial(take.read, hour_s), take.step_us) for take in takes for hour_s in take.hours]


def _mended(spool: Spool, placement: str, warnings: list[str]) -> list[Hour]:
    samples = SpooledSamples([(placement, spool)], settle=True)
    warnings += [notice.text for notice in samples.notices[0] if not notice.routine]
    kinds = sorted({(each.placement, each.sensor) for each in spool.series(placement) if each.placement != UNUSED})
    return [
        Hour(hour_s, partial(samples.read, where, sensor, hour_s, hour_s + HOUR_S), placement=where)
        for (where, sensor), hour_s in product(kinds, samples.hours)
    ]
