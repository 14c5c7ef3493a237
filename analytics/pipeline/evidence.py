"""What the samples say of each second, before anything is decided."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.activity.card import builtin_version
from analytics.pipeline.plan import Model, Plan
from ingestion.readers.streams import US_PER_S

EVIDENCE_VERSION = f"3.{builtin_version()}"  # Raise the number whenever a column comes to hold something else.

# Name: type and number of columns. All are zero where nothing was recorded.
_GROUPS: dict[str, tuple[type, int]] = {
    "chair_covered": (np.uint8, 1),
    "chair_votes": (np.uint8, 4),  # Per cent of the classifier, for each of its classes.
    "chair_gravity": (np.float32, 3),  # Mean acceleration.
    "chair_sway": (np.float32, 6),  # Covariance of the level acceleration from 0.3 to 3.5 Hz,
    "chair_lunge": (np.float32, 3),  # its third moment,
    "chair_jerk": (np.float32, 6),  # and the covariance of its change from one sample to the next.
    "chair_stir": (np.float32, 1),  # SD of the second's own low-passed acceleration,
    "chair_shake": (np.float32, 1),  # and of its samples as recorded.
    "chair_slow": (np.uint8, 1),  # Whether its rate is too low.
    "wrist_covered": (np.uint8, 1),
    "wrist_votes": (np.uint8, 5),
    "wrist_magnitude": (np.float32, 2),  # Mean and variance, low-passed.
    "wrist_slow": (np.uint8, 1),
    "wrist_counts": (np.uint16, 3),
    "wrist_mean": (np.float32, 3),  # These four are of the samples as recorded.
    "wrist_variance": (np.float32, 3),
    "wrist_lowest": (np.float32, 3),
    "wrist_highest": (np.float32, 3),
    "wheel_activity": (np.uint8, 1),
    "wheel_speed_rad_s": (np.float32, 1),
    "wheel_clipped": (np.uint8, 1),
    "wheel_carried": (np.uint8, 1),  # Per cent of the frame's classifier that finds a standing wheel shaken.
    "force_covered": (np.uint8, 1),
    "heart_rate_bpm": (np.float32, 1),
    "faulty": (np.uint8, 1),
}
_COLUMNS = {
    group: [group] if width == 1 else [f"{group}_{index}" for index in range(width)]
    for group, (_, width) in _GROUPS.items()
}
_MODEL_PREFIX = "model:"
PUSH_SENSORS = ("force", "chair", "wheel", "wrist")


def model_column(model: Model) -> str:
    return f"{_MODEL_PREFIX}{model.target}:{model.name}"


@dataclass(frozen=True)
class Evidence:
    """`columns[name][i]` describes the second `start_s + i`. Push times are each sensor's candidates, in order."""

    start_s: int
    columns: dict[str, NDArray[Any]]
    push_times_us: dict[str, NDArray[np.int64]]

    @property
    def end_s(self) -> int:
        return self.start_s + len(self.columns["chair_covered"])

    @classmethod
    def absent(cls, start_s: int, end_s: int, plan: Plan) -> "Evidence":
        seconds = end_s - start_s
        columns: dict[str, NDArray[Any]] = {
            name: np.zeros(seconds, _GROUPS[group][0]) for group, names in _COLUMNS.items() for name in names
        }
        columns |= {model_column(model): np.full(seconds, np.nan, np.float32) for model in plan.models}
        return cls(start_s, columns, {sensor: np.empty(0, np.int64) for sensor in PUSH_SENSORS})

    @classmethod
    def concatenate(cls, parts: Sequence["Evidence"]) -> "Evidence":
        """Parts that follow one another without a gap, as one."""
        if any(a.end_s != b.start_s or a.columns.keys() != b.columns.keys() for a, b in pairwise(parts)):
            raise ValueError("only adjacent evidence, measured under one plan, can be joined")
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        pushes = {sensor: np.concatenate([part.push_times_us[sensor] for part in parts]) for sensor in PUSH_SENSORS}
        return cls(parts[0].start_s, columns, pushes)

    def between(self, start_s: int, end_s: int) -> "Evidence":
        """The part of this evidence that lies in the span."""
        start_s = min(max(start_s, self.start_s), self.end_s)
        end_s = max(min(end_s, self.end_s), start_s)
        rows, span_us = slice(start_s - self.start_s, end_s - self.start_s), (start_s * US_PER_S, end_s * US_PER_S)
        pushes = {
            sensor: times[slice(*np.searchsorted(times, span_us))] for sensor, times in self.push_times_us.items()
        }
        return Evidence(start_s, {name: column[rows] for name, column in self.columns.items()}, pushes)

    def group(self, name: str) -> NDArray[Any]:
        """Columns that belong together, such as the three of a vector, as (column, second)."""
        return np.stack([self.columns[column] for column in _COLUMNS[name]])

    def fill(self, name: str, start_s: int, values: NDArray[Any]) -> None:
        """Write a column or a group from `start_s` on, as far as it falls inside this span."""
        first, last = max(start_s, self.start_s), min(start_s + values.shape[-1], self.end_s)
        if first < last:
            for column, row in zip(_COLUMNS.get(name, [name]), np.atleast_2d(values), strict=True):
                self.columns[column][first - self.start_s : last - self.start_s] = row[first - start_s : last - start_s]

    def add_pushes(self, sensor: str, times_us: NDArray[np.int64]) -> None:
        """Append later candidates, as far as they fall inside this span."""
        inside = times_us[(times_us >= self.start_s * US_PER_S) & (times_us < self.end_s * US_PER_S)]
        self.push_times_us[sensor] = np.concatenate([self.push_times_us[sensor], inside])
