"""Bouts of propulsion."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytics.signal.windows import Mask, bridged, shifted
from analytics.timeline.calendar import iso_utc
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Mark, Timeline, propelling
from analytics.timeline.shoulders import shoulder_load

SHORTEST_BOUT_S = 5
BOUT_PAUSE_S = 10


@dataclass(frozen=True)
class Bout:
    """The last five are those of `ShoulderLoad`."""

    start_s: int
    end_s: int
    pushes: int
    kcal: float
    cadence_per_min: float | None
    quick_push_minutes: float
    level_distance_m: float | None
    speed_m_s: float | None
    pushes_per_100_m: float | None

    def as_json(self) -> dict[str, Any]:
        fields = dict(vars(self))
        return {"start": iso_utc(fields.pop("start_s")), "end": iso_utc(fields.pop("end_s")), **fields}


def bouts(timeline: Timeline) -> list[Bout]:
    """Those that begin in the timeline, as far as it goes."""
    together = bridged(propelling(timeline.rows["activity"]), BOUT_PAUSE_S - 1)
    starts, ends = runs(together)
    marked = np.flatnonzero(together & (timeline.rows["marks"] & Mark.BOUT_START.value > 0))
    found = []
    for run in np.unique(np.searchsorted(starts, marked, side="right") - 1):
        own = timeline.between(timeline.start_s + int(starts[run]), timeline.start_s + int(ends[run]))
        kcal = round(float(own.rows["kcal_min"].sum(dtype=np.float64)) / 60, 4)
        found.append(Bout(own.start_s, own.end_s, len(own.push_times_us), kcal, **vars(shoulder_load(own))))
    return found


def bout_starts(propelling: Mask) -> Mask:
    """The first second of each bout: `SHORTEST_BOUT_S` of propulsion in all, ended by a pause of `BOUT_PAUSE_S`."""
    together = bridged(propelling, BOUT_PAUSE_S - 1)
    starts = together & ~shifted(together, -1)
    first, last = starts.nonzero()[0], (together & ~shifted(together, 1)).nonzero()[0]
    so_far = propelling.cumsum()
    starts[first] = so_far[last] - so_far[first] + 1 >= SHORTEST_BOUT_S
    return starts
