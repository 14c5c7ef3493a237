"""An accelerometer's own calibration from its still moments (van Hees 2014, doi 10.1152/japplphysiol.00421.2014)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ingestion.faults.findings import Findings
from ingestion.faults.seconds import Mask, Seconds, groups, length
from ingestion.readers.streams import STANDARD_GRAVITY, Stream

_WINDOW_S, _STILL_SD_G, _REACH_G, _ACCEPTED_ERROR_G = 10, 0.013, 0.3, 0.01
_CELLS_PER_G = 2  # Windows in one direction are pooled, so that an hour's are few.
_HEAVIEST_POSE = 10  # A night in one pose counts for no more than this many windows.
_LARGEST_CORRECTION = 0.4
_RESTING_SD_G, _LEAST_REST_S = 0.03, 10


@dataclass(frozen=True)
class Calibration:
    """True is measured times `gain` plus `offset_g`. The errors are the mean distance of still poses from 1 g."""

    gain: list[float]
    offset_g: list[float]
    error_before_g: float
    error_after_g: float

    def applied(self, stream: Stream) -> Stream:
        values = np.empty_like(stream.values)
        for axis, (gain, offset_g) in enumerate(zip(self.gain, self.offset_g, strict=True)):
            np.add(stream.values[:, axis] * gain, offset_g * STANDARD_GRAVITY, out=values[:, axis])
        return replace(stream, values=values)


def rest(seconds: Seconds, usable: Mask) -> tuple[float, int]:
    """The length of gravity at rest, and the seconds that it comes from."""
    resting = usable & (seconds.samples > 4) & (seconds.sd.max(axis=0) < _RESTING_SD_G * STANDARD_GRAVITY)
    sizes = length(seconds.mean[:, resting]) / STANDARD_GRAVITY
    return round(float(np.median(sizes)), 3) if len(sizes) else 0, len(sizes)


def resting_g(hours: Iterable[Findings]) -> float | None:
    """The median over all rest, where there is enough."""
    rested = sorted((hour.rest_g, hour.rest_s) for hour in hours)
    counted = np.cumsum([0, *(rest_s for _, rest_s in rested)])[1:]
    return rested[counted.searchsorted(counted[-1] / 2)][0] if rested and counted[-1] >= _LEAST_REST_S else None


def poses(seconds: Seconds, usable: Mask) -> list[list[float]]:
    first, _ = groups(np.diff(seconds.at_s // _WINDOW_S) > 0)
    mean = np.add.reduceat(seconds.mean, first, axis=1) / _WINDOW_S
    variance = np.add.reduceat(seconds.variance + seconds.mean**2, first, axis=1) / _WINDOW_S - mean**2
    is_whole = np.add.reduceat(usable, first, dtype=np.intp) == _WINDOW_S
    still = mean[:, is_whole & (variance.max(axis=0) < (_STILL_SD_G * STANDARD_GRAVITY) ** 2)] / STANDARD_GRAVITY
    _, cell, windows = np.unique(np.rint(still.T * _CELLS_PER_G) @ [1, 32, 1024], False, True, True)
    pooled = np.array([np.bincount(cell, axis) / windows for axis in still])
    pooled *= np.bincount(cell, length(still)) / windows / np.maximum(length(pooled), 1e-9)  # A mean cuts the corner.
    return [[*pose, count] for pose, count in zip(pooled.T.round(4).tolist(), windows.tolist(), strict=True)]


def calibrate(hours: Iterable[Findings]) -> Calibration | None:
    """None where the sensor has not turned enough, or the fit does not bring its poses onto the sphere."""
    table = np.array([pose for hour in hours for pose in hour.poses]).reshape(-1, 4)
    still, weights = table[:, :3], np.minimum(table[:, 3], _HEAVIEST_POSE)
    if len(still) < 6 or still.max(axis=0).min() < _REACH_G or still.min(axis=0).max() > -_REACH_G:
        return None
    fitted = np.array([1.0, 1, 1, 0, 0, 0])
    for _ in range(20):  # Gauss and Newton, with poses far off the sphere counting for less.
        true = still * fitted[:3] + fitted[3:]
        sizes = np.maximum(length(true.T), 1e-9)
        trust = np.sqrt(weights / np.maximum(np.abs(sizes - 1), _ACCEPTED_ERROR_G))
        slopes = np.hstack([true * still, true]) / sizes[:, None]
        fitted += np.linalg.lstsq(slopes * trust[:, None], (1 - sizes) * trust, rcond=0.01)[0]
    gain, offset_g = fitted[:3].round(3), fitted[3:].round(3)
    before, after = (np.average(np.abs(length(s.T) - 1), weights=weights) for s in (still, still * gain + offset_g))
    if not after < min(before, _ACCEPTED_ERROR_G) or np.abs([gain - 1, offset_g]).max() > _LARGEST_CORRECTION:
        return None
    return Calibration(gain.tolist(), offset_g.tolist(), round(float(before), 4), round(float(after), 4))
