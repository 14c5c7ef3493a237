"""A person's samples in storage."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import cast

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from ingestion.files import NewFiles
from ingestion.models import Part, Recording
from ingestion.parquet import from_parquet, to_parquet
from ingestion.readers.streams import US_PER_S, Sensor, Stream
from ingestion.samples import HOUR_S, UNUSED, has_watch_motion, join, merge, place


def write_part(files: NewFiles, recording: Recording, hour_s: int, stream: Stream) -> Part:
    """Stores an hour's sorted samples. The row is the caller's to save, and `place_parts` then gives its placement."""
    content = to_parquet(stream)
    steps_us = np.diff(stream.time_us[:2000])
    return Part(
        person_id=recording.person_id,
        recording=recording,
        sensor=stream.sensor,
        on_watch=stream.on_watch,
        hour_s=hour_s,
        first_us=int(stream.time_us[0]),
        last_us=int(stream.time_us[-1]),
        samples=len(stream),
        rate_hz=US_PER_S / float(np.median(steps_us)) if len(steps_us) else 0,
        size_bytes=len(content),
        path=files.save(ContentFile(content), ".parquet"),
    )


def read_part(part: Part) -> Stream:
    with default_storage.open(part.path) as file:
        return from_parquet(file.read(), cast(Sensor, part.sensor), part.on_watch)


def place_parts(recording: Recording) -> list[Part]:
    """Gives each part the placement that follows from the recording's, and returns those whose placement changed."""
    kinds = set(recording.parts.values_list("sensor", "on_watch", "placement").distinct())
    has_watch = has_watch_motion((sensor, on_watch) for sensor, on_watch, _ in kinds)
    moved: list[Part] = []
    for sensor, on_watch, current in kinds:
        wanted = place(cast(Sensor, sensor), on_watch, recording.placement, has_watch)
        if recording.state == Recording.State.NEEDS_START:
            wanted = UNUSED
        if wanted != current:
            parts = recording.parts.filter(sensor=sensor, on_watch=on_watch, placement=current)
            moved += parts
            parts.update(placement=wanted)
    return moved


def spans_of(parts: Iterable[Part]) -> list[tuple[int, int]]:
    return [(part.first_us // US_PER_S, part.last_us // US_PER_S + 1) for part in parts]


def _within(part: Part, start_s: int, end_s: int) -> bool:
    return part.first_us < end_s * US_PER_S and start_s * US_PER_S <= part.last_us


class StoredSamples:
    """`Samples` of one person, for reading within the span that is given here."""

    def __init__(self, person_id: int, start_s: int, end_s: int) -> None:
        parts = Part.objects.filter(person_id=person_id, hour_s__gt=start_s - HOUR_S, hour_s__lt=end_s)
        self._parts: dict[tuple[str, str, int], list[Part]] = defaultdict(list)
        self.expired_spans: list[tuple[int, int]] = []
        self._spans: list[tuple[int, int]] = []
        for part in parts.exclude(placement=UNUSED):
            (self._spans if part.path else self.expired_spans).extend(spans_of([part]))
            if part.path:
                self._parts[part.placement, part.sensor, part.hour_s].append(part)
        self._hour = lru_cache(maxsize=12)(self._read_hour)

    @property
    def end_s(self) -> int:
        """Where the newest samples end."""
        return max((last for _, last in self._spans), default=0)

    def any_between(self, start_s: int, end_s: int) -> bool:
        return any(first < end_s and start_s < last for first, last in self._spans)

    def read(self, placement: str, sensor: Sensor, start_s: int, end_s: int) -> Stream:
        hours = [
            self._hour(placement, sensor, hour_s).between(start_s * US_PER_S, end_s * US_PER_S)
            for hour_s in range(start_s - start_s % HOUR_S, end_s, HOUR_S)
            if any(_within(part, start_s, end_s) for part in self._parts.get((placement, sensor, hour_s), ()))
        ]
        return join(hours) if hours else Stream.empty(sensor)

    def _read_hour(self, placement: str, sensor: Sensor, hour_s: int) -> Stream:
        return merge([read_part(part) for part in self._parts[placement, sensor, hour_s]])
