"""A participant's recording: read like anyone's, and kept as samples alone."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import product
from pathlib import Path

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analytics.training.progress import Callback
from analytics.workbench import runs
from analytics.workbench.models import FOLDER, Recording, Run
from ingestion.files import NewFiles
from ingestion.jobs import Claim
from ingestion.parquet import to_parquet
from ingestion.readers import formats
from ingestion.readers.errors import BadInput, NeedsStart
from ingestion.readers.streams import US_PER_S, ReadOptions, Stream
from ingestion.samples import BODY, HOUR_S, UNUSED, Spool, SpooledSamples
from ingestion.uploads import local_path


def read_upload(claim: Claim, run: Run, progress: Callback) -> None:
    """The request has `placement`, and `start_s` for a file that counts time from zero."""
    assert run.participant
    options = read_options(run.participant.study.timezone, run.request["start_s"])
    with NewFiles(FOLDER) as files, uploaded(run) as path:
        recording = store(files, path, run.request["placement"], options, lambda: progress(0.5, "Reading"))
        with claim.guard():
            recording.participant, recording.name = run.participant, run.title
            recording.save()
            runs.finish(run)
            files.keep()


def read_options(timezone: str, start_s: float | None) -> ReadOptions:
    return ReadOptions(timezone, None if start_s is None else datetime.fromtimestamp(start_s, UTC))


@contextmanager
def uploaded(run: Run) -> Iterator[Path]:
    if not run.upload:
        raise BadInput("the file is no longer kept: upload it again")
    with default_storage.open(run.upload) as file, local_path(file) as path:
        yield path


def store(files: NewFiles, path: Path, placement: str, options: ReadOptions, tell: Callable[[], object]) -> Recording:
    """Writes the file's samples, and returns their row for the caller to name and save. `tell` may raise."""
    reading = formats.read(path, options)
    if not reading.has_start:
        raise NeedsStart("the file counts time from zero and does not say when that was: give its start")

    def blocks() -> Iterator[Stream]:
        for block in reading.blocks:
            tell()
            yield block

    parts, times_us = [], []
    with Spool(blocks()) as spool:
        samples = SpooledSamples([(placement, spool)], settle=True)
        found = {(series.placement, series.sensor) for series in spool.series(placement)}
        wanted = sorted(
            (at, sensor) for at, sensor in found if at != UNUSED and (at == BODY) == (sensor == "heart_rate")
        )
        warnings = [*reading.warnings, *spool.warnings, *(each.text for each in samples.notices[0] if not each.routine)]
        for (where, sensor), hour_s in product(wanted, samples.hours):
            if not len(stream := samples.read(where, sensor, hour_s, hour_s + HOUR_S)):
                continue
            stored = files.save(ContentFile(to_parquet(stream)), ".parquet")
            parts.append({"placement": where, "sensor": sensor, "hour_s": hour_s, "path": stored})
            times_us += [int(stream.time_us[0]), int(stream.time_us[-1])]
            tell()
    if not parts and wanted:
        raise BadInput(" ".join(["none of its samples can be used.", *warnings]))
    if not parts:
        raise BadInput("the file holds no heart rate: choose the placement at which it was worn")
    span = {"start_s": min(times_us) // US_PER_S, "end_s": max(times_us) // US_PER_S + 1}
    return Recording(placement=placement, format=reading.format[:60], warnings=warnings, parts=parts, **span)
