"""Keeps what was measured around a live device's newest minutes, so that each new minute measures little else."""

from datetime import timedelta
from itertools import groupby
from typing import Any

from django.utils import timezone
from numpy.typing import NDArray

from analytics.models import EvidenceTile
from analytics.pipeline.evidence import Evidence
from analytics.pipeline.measure import measure
from analytics.pipeline.plan import BUILT_IN, SAMPLE_REACH_S
from analytics.setups import Setup
from analytics.timeline.packing import pack, unpack
from ingestion.parts import StoredSamples

TILE_S = 300
_KEPT = timedelta(hours=4)
_PUSHES = "pushes/"


def forget(person_id: int, start_s: int, end_s: int) -> None:
    """Drops the tiles that samples in this span bear on."""
    tiles = EvidenceTile.objects.filter(person_id=person_id)
    tiles.filter(start_s__gt=start_s - SAMPLE_REACH_S - TILE_S, start_s__lt=end_s + SAMPLE_REACH_S).delete()


def forget_old() -> None:
    EvidenceTile.objects.filter(written_at__lt=timezone.now() - _KEPT).delete()


def evidence_for(
    person_id: int, samples: StoredSamples, start_s: int, end_s: int, setup: Setup
) -> tuple[Evidence, list[EvidenceTile]]:
    """Evidence that covers the span, and the tiles of it that are new, for the caller to save."""
    starts = range(start_s - start_s % TILE_S, end_s, TILE_S)
    tiles = EvidenceTile.objects.filter(person_id=person_id, setup=setup.digest, start_s__range=(starts[0], starts[-1]))
    kept = dict(tiles.values_list("start_s", "evidence"))
    whole, new = Evidence.absent(starts[0], starts[-1] + TILE_S, setup.plan), []
    for is_kept, group in groupby(starts, kept.__contains__):
        run = list(group)
        if is_kept:
            for tile_s in run:
                _write(whole, tile_s, unpack(kept[tile_s])[1])
        elif near := [s for s in run if samples.any_between(s - SAMPLE_REACH_S, s + TILE_S + SAMPLE_REACH_S)]:
            measured = measure(samples, near[0], near[-1] + TILE_S, setup.subject, setup.plan)
            _write(whole, near[0], _columns(measured))
            # The newest tiles are left out, since the next message would drop them.
            for tile_s in (s for s in near if s + TILE_S + SAMPLE_REACH_S <= samples.end_s):
                packed = pack({}, _columns(measured.between(tile_s, tile_s + TILE_S)))
                new.append(EvidenceTile(person_id=person_id, start_s=tile_s, setup=setup.digest, evidence=packed))
    return whole, new


def _columns(evidence: Evidence) -> dict[str, NDArray[Any]]:
    """Without those of absent sensors, which are most."""
    absent = Evidence.absent(0, 1, BUILT_IN).columns
    said = {name: column for name, column in evidence.columns.items() if name not in absent or column.any()}
    return said | {_PUSHES + sensor: times for sensor, times in evidence.push_times_us.items() if len(times)}


def _write(into: Evidence, start_s: int, columns: dict[str, NDArray[Any]]) -> None:
    at = start_s - into.start_s
    for name, column in columns.items():
        if name.startswith(_PUSHES):
            into.add_pushes(name.removeprefix(_PUSHES), column)
        else:
            into.columns[name][at : at + len(column)] = column
