"""Moving staged batches into the Parquet file of their hour."""

import time
from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from django.db.models import Q
from django.db.models.functions import Length
from django.utils import timezone

from ingestion.files import NewFiles, discard, person_folder
from ingestion.jobs import Claim
from ingestion.models import Batch, Part, Recording
from ingestion.parquet import from_parquet
from ingestion.parts import place_parts, read_part, spans_of, write_part
from ingestion.readers import sensor_logger_push
from ingestion.readers.checks import FUTURE_YEARS, YEAR_US
from ingestion.readers.plausibility import MIN_RATE_HZ, RATE_TOLERANCE
from ingestion.readers.streams import US_PER_S, Sensor, Stream
from ingestion.samples import by_hour, join
from ingestion.stale import record_stale

_ROUND_BATCHES = 2000
_ROUND_BYTES = 32 << 20
_REWRITTEN = ("first_us", "last_us", "samples", "rate_hz", "size_bytes", "path", "written_at")
TOO_SLOW = f"The acceleration arrives at under {MIN_RATE_HZ} Hz, which is too slow to analyse. Record at 50 Hz."
WRONG_CLOCK = "Samples dated years from now were left out. Check the device's clock."


def compact(claim: Claim) -> bool:
    """One round for the person of this job. Says whether batches remain that did not fit in it."""
    staged = Batch.objects.filter(recording__person_id=claim.target, leftover=False).order_by("pk")
    rows = list(staged.values_list("pk", "recording", Length("payload"))[: _ROUND_BATCHES + 1])
    chosen, size = defaultdict(list), 0
    for pk, recording_id, length in rows[:_ROUND_BATCHES]:
        if size < _ROUND_BYTES:
            chosen[recording_id].append(pk)
            size += length
    for recording in Recording.objects.filter(pk__in=chosen):
        _compact(claim, recording, list(recording.batches.filter(Q(pk__in=chosen[recording.pk]) | Q(leftover=True))))
    return sum(map(len, chosen.values())) < len(rows)


def _compact(claim: Claim, recording: Recording, batches: Sequence[Batch]) -> None:
    streams, leftover = sensor_logger_push.combine(
        [sensor_logger_push.decode(bytes(batch.payload)) for batch in batches if not batch.sensor]
    )
    streams += [from_parquet(bytes(batch.payload), cast(Sensor, batch.sensor)) for batch in batches if batch.sensor]
    pieces, warnings = defaultdict(list), []
    for stream in streams:
        for hour_s, piece in by_hour(stream):
            if hour_s > time.time() + FUTURE_YEARS * YEAR_US / US_PER_S:
                warnings.append(WRONG_CLOCK)
            else:
                pieces[stream.sensor, stream.on_watch, hour_s].append(piece)
    hours = recording.parts.filter(hour_s__in={hour_s for _, _, hour_s in pieces})
    former = {(part.sensor, part.on_watch, part.hour_s): part for part in hours}
    with NewFiles(person_folder(recording.person_id)) as files:
        parts = [
            write_part(files, recording, key[2], _with_former(former.get(key), new)) for key, new in pieces.items()
        ]
        warnings += [TOO_SLOW for part in parts if _too_slow(part)]
        with claim.guard():
            files.keep()
            current = Recording.objects.filter(pk=recording.pk).first()
            if current is None:
                discard(part.path for part in parts)
                return
            unique = ["recording", "sensor", "on_watch", "hour_s"]
            Part.objects.bulk_create(parts, update_conflicts=True, unique_fields=unique, update_fields=_REWRITTEN)
            discard(former[key].path for key in pieces if key in former)
            moved = place_parts(current) if pieces.keys() - former.keys() else []
            record_stale(current.person_id, [*spans_of(moved), *(_span(p) for new in pieces.values() for p in new)])
            Batch.objects.filter(pk__in=[batch.pk for batch in batches]).delete()
            if leftover:
                Batch.objects.create(recording=current, leftover=True, payload=sensor_logger_push.encode(leftover))
            reopened = {"state": Recording.State.OPEN} if current.kind == Recording.Kind.LIVE else {}
            Recording.objects.filter(pk=current.pk).update(
                received_at=timezone.now(), warnings=list(dict.fromkeys(current.warnings + warnings)), **reopened
            )


def _with_former(part: Part | None, new: list[Stream]) -> Stream:
    return join([read_part(part), *new] if part and part.path else new)


def _span(stream: Stream) -> tuple[int, int]:
    return int(stream.time_us.min()) // US_PER_S, int(stream.time_us.max()) // US_PER_S + 1


def _too_slow(part: Part) -> bool:
    return part.sensor == "acceleration" and part.samples > 20 and part.rate_hz < MIN_RATE_HZ * (1 - RATE_TOLERANCE)
