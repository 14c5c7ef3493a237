"""Recordings of the rest of a day as clips: rides, an attendant, assisted pushing, work, walking and exercise."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.activity.learning.clips import OPEN, Clip, read_clip
from analytics.activity.learning.variants import repeated
from analytics.signal import vectors
from analytics.signal.grid import to_grid
from analytics.signal.windows import Mask, bridged, lasting, window_mean
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity
from ingestion.readers.errors import BadInput

TRUE_WRIST = "true_wrist"
NIGHT = "night"
_ACTIVITY_OF = {
    "vehicle": Activity.VEHICLE,
    "attendant": Activity.PUSHED,
    "assisted": Activity.PROPULSION,
    "walking": Activity.WALKING,
    "exercise": Activity.ARM_ACTIVITY,
    "strength": Activity.ARM_ACTIVITY,
    "daily": OPEN,
    NIGHT: OPEN,
    TRUE_WRIST: Activity.PROPULSION,
}
_STILL_LABELS = ("sitting", "lying")
# The SD of a frame's low-passed acceleration, in m/s², from which a second is taken to show its recording's label.
_MOVING_M_S2 = {"vehicle": 0.035, "assisted": 0.3}
_LOOP_S = 30  # Motion capture gives a few strokes, which are repeated.


def everyday_clips(folder: Path, placement: str, sources: Collection[str] | None = None) -> list[Clip]:
    """Each has its source's label throughout. Of the unscored recordings only a true wrist's pushing is taken."""
    if not (folder / "index.csv").is_file():
        raise BadInput(f"{folder} lacks index.csv: give the folder of everyday recordings")
    index, clips = pd.read_csv(folder / "index.csv", dtype={"person": str}), []
    for row in index[index.stream == placement].itertuples():
        kind = TRUE_WRIST if (row.kind, placement) == ("unscored", "wrist") else row.kind
        source, name = row.recording.split("/", 1)
        if kind in _ACTIVITY_OF and (sources is None or source in sources):
            who = name if kind == "attendant" else row.person  # One walker, on several grounds.
            clip = read_clip(folder / row.recording / f"{placement}.csv.gz", source, f"{source}/{who}")[0]
            clip = repeated(clip, _LOOP_S) if kind == TRUE_WRIST else clip
            activity = Activity.REST if row.label in _STILL_LABELS else _ACTIVITY_OF[kind]
            clips.append(replace(clip, labels=[(0, clip.seconds, activity)], kind=kind))
    return clips


def where_it_moves(clip: Clip) -> Clip:
    """For learning: a ride's stops lose their label, and the standing in a trial of assisted pushing is rest."""
    if clip.kind not in _MOVING_M_S2:
        return clip
    grid = to_grid(clip.stream(), 0, clip.seconds)
    stir = np.sqrt(vectors.variance(grid.signal).sum(axis=0))
    moving = window_mean(stir, grid.covered, 1, 1) > _MOVING_M_S2[clip.kind]
    labels = _spans(lasting(bridged(moving, 2), 4), clip.labels[0][2])
    if clip.kind == "assisted":
        labels += _spans(lasting(stir < _MOVING_M_S2[clip.kind] / 3, 3), Activity.REST)
    return replace(clip, labels=labels)


def _spans(mask: Mask, activity: Activity) -> list[tuple[float, float, Activity]]:
    return [(float(start), float(end), activity) for start, end in zip(*runs(mask), strict=True) if mask[start]]
