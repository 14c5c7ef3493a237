"""Labelled pieces of acceleration, and the real recordings as such pieces."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics.timeline.seconds import Activity
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import COLUMNS, US_PER_S, Stream

OPEN = Activity.NOT_WORN  # As a label: anything but propulsion, as in the working day of someone who has no chair.
ACTIVITY_OF = {
    "propulsion": Activity.PROPULSION,
    "passive": Activity.PUSHED,
    "stationary": Activity.REST,
    "sitting": Activity.REST,
    "typing": Activity.DESK_WORK,
    "writing": Activity.DESK_WORK,
    "eating": Activity.DESK_WORK,
    "drinking": Activity.DESK_WORK,
    "brushing_teeth": Activity.ARM_ACTIVITY,
    "folding_clothes": Activity.ARM_ACTIVITY,
    "clapping": Activity.ARM_ACTIVITY,
}
_FILES = {"chair": ("chair",), "wrist": ("wrist", "arm")}
_SURFACES = ("Asphalt", "Carpet", "Concrete", "Gravel", "Linoleum", "Sidewalk", "Grass", "NoLoad")


@dataclass(frozen=True)
class Clip:
    """Times are seconds from the clip's start. A `group`, a person or a surface, is left out as a whole."""

    source: str
    group: str
    time_s: NDArray[np.float64]
    values: NDArray[np.float64]
    labels: list[tuple[float, float, Activity]]
    runs: list[tuple[float, float, int]] = field(default_factory=list)  # Straight runs, and their push cycles.
    kind: str = ""  # The source's own word for the first label.

    @property
    def rate_hz(self) -> float:
        steps_s = np.diff(self.time_s)
        return float(1 / steps_s[steps_s < 1].mean())

    @property
    def seconds(self) -> int:
        return int(self.time_s[-1]) + 1

    @property
    def main_activity(self) -> Activity:
        """Its longest label that is not rest, if it has one."""
        longest = max(self.labels, key=lambda it: (it[2] != Activity.REST, it[1] - it[0]), default=None)
        return longest[2] if longest else Activity.ABSENT

    def stream(self, start_s: int = 0) -> Stream:
        time_us = start_s * US_PER_S + np.rint(self.time_s * US_PER_S).astype(np.int64)
        return Stream("acceleration", time_us, self.values.astype(np.float32))

    def truth(self, margin_s: float = 0) -> NDArray[np.uint8]:
        """The activity in the middle of each second; `Activity.ABSENT` where it is unknown or about to change."""
        middles, truth = np.arange(self.seconds) + 0.5, np.zeros(self.seconds, np.uint8)
        for start, end, activity in self.labels:
            truth[(middles >= start + margin_s) & (middles < end - margin_s)] = activity
        return truth


def real_clips(folder: Path, placement: str) -> list[Clip]:
    if not all((folder / name).is_file() for name in ("index.csv", "labels.csv", "pushes.csv")):
        raise BadInput(f"{folder} lacks index.csv, labels.csv or pushes.csv: give the folder of labelled recordings")
    labels, pushes = (pd.read_csv(folder / name) for name in ("labels.csv", "pushes.csv"))
    labels = labels[labels.label.isin(ACTIVITY_OF)]
    clips = []
    for row in pd.read_csv(folder / "index.csv").itertuples():
        for path in (folder / row.recording / f"{name}.csv.gz" for name in _FILES[placement]):
            if not path.exists():
                continue
            clip, zero = read_clip(path, row.recording.split("/")[0], group_of(row.recording, row.person))
            own, runs = labels[labels.recording == row.recording], pushes[pushes.recording == row.recording]
            spans = [(r.start - zero, r.end - zero, ACTIVITY_OF[r.label]) for r in own.itertuples()]
            cycles = [(r.start - zero, r.end - zero, r.pushes) for r in runs.itertuples()]
            clips.append(replace(clip, labels=spans, runs=cycles, kind=next(iter(own.label), "")))
    return clips


def group_of(recording: str, person: str) -> str:
    return next((surface for surface in _SURFACES if surface in recording), person)


def read_clip(path: Path, source: str, group: str) -> tuple[Clip, float]:
    """A plain file as a clip without labels, and the second at which it starts."""
    table = pd.read_csv(path).drop_duplicates("time").sort_values("time")
    zero = float(np.floor(table.time.min()))
    return Clip(source, group, table.time.to_numpy() - zero, table[list(COLUMNS["acceleration"])].to_numpy(), []), zero
