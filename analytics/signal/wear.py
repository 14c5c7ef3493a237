"""Whether a sensor that records is on a person, or on a chair that someone sits in."""

import numpy as np

from analytics.signal.windows import Floats, Mask, near, window_count
from ingestion.readers.streams import STANDARD_GRAVITY

# van Hees, as in GGIR: two of three axes are this still for a whole window.
_STEP_S, _STEPS_IN_WINDOW = 900, 4
_STILL_SD_M_S2 = 0.013 * STANDARD_GRAVITY
_STILL_RANGE_M_S2 = 0.150 * STANDARD_GRAVITY

_SPIKE_RANGE_M_S2 = 0.1 * STANDARD_GRAVITY
_SPIKE_S, _ALONE_S = 3, 120
PARKED_S = 75 * 60
_PARKED_COVERAGE = 0.9
_STIR_M_S2 = (0.02, 0.15)
_STIR_OVER_NOISE = 2.5
_KNOCK_S = 6  # The filter spreads a knock over several seconds.
REACH_S = PARKED_S + _ALONE_S + 60


def wrist_worn(start_s: int, covered: Mask, mean: Floats, variance: Floats, lowest: Floats, highest: Floats) -> Mask:
    """Van Hees's rule on UTC quarter-hours, with lone spikes left out. A window must be over three-quarters full."""
    disturbed = covered & ((highest - lowest).max(axis=0) > _SPIKE_RANGE_M_S2)
    used = covered & ~_lone(disturbed, _SPIKE_S)
    lead = start_s % _STEP_S

    def per_window(values: Floats, reduce: np.ufunc, nothing: float) -> Floats:
        steps = reduce.reduceat(values, np.maximum(np.arange(-lead, len(covered), _STEP_S), 0), axis=-1)
        padded = np.pad(steps, ((0, 0), (_STEPS_IN_WINDOW - 1,) * 2), constant_values=nothing)
        return reduce.reduce(np.lib.stride_tricks.sliding_window_view(padded, _STEPS_IN_WINDOW, axis=-1), axis=-1)

    recorded, seconds = per_window(np.stack([covered, used]).astype(np.float64), np.add, 0)
    centre = mean.astype(np.float64) * used
    first = per_window(centre, np.add, 0) / np.maximum(seconds, 1)
    second = per_window(centre * centre + variance * used, np.add, 0) / np.maximum(seconds, 1)
    top = per_window(np.where(used, highest, -np.inf), np.maximum, -np.inf)
    bottom = per_window(np.where(used, lowest, np.inf), np.minimum, np.inf)
    still_axes = (second - first * first < _STILL_SD_M_S2**2) & (top - bottom < _STILL_RANGE_M_S2)
    still = (still_axes.sum(axis=0) >= 2) & (recorded > (_STEPS_IN_WINDOW - 1) * _STEP_S)
    off = np.lib.stride_tricks.sliding_window_view(still, _STEPS_IN_WINDOW).any(axis=1)
    return covered & ~np.repeat(off, _STEP_S)[lead : lead + len(covered)]


def chair_stirs(start_s: int, covered: Mask, sway_m_s2: Floats) -> Mask:
    """Seconds in which the frame sways more than the sensor's noise, which is the median of that UTC minute."""
    lead = start_s % 60
    minutes = np.pad(sway_m_s2 * covered, (lead, -(lead + len(covered)) % 60)).reshape(-1, 60)
    seconds = np.count_nonzero(np.pad(covered, (lead, -(lead + len(covered)) % 60)).reshape(-1, 60), axis=1)
    noise = np.sort(minutes, axis=1)[np.arange(len(minutes)), 59 - seconds // 2]
    least = np.repeat(np.clip(_STIR_OVER_NOISE * noise, *_STIR_M_S2), 60)[lead : lead + len(covered)]
    stirs = covered & (sway_m_s2 > least)
    return stirs & ~_lone(stirs, _KNOCK_S)


def occupied(covered: Mask, signs_of_life: Mask) -> Mask:
    """False throughout any `PARKED_S` that were recorded and hold no sign of a person."""
    quiet = window_count(signs_of_life, 0, PARKED_S - 1) == 0
    parked_from = quiet & (window_count(covered, 0, PARKED_S - 1) >= _PARKED_COVERAGE * PARKED_S)
    return covered & (window_count(parked_from, PARKED_S - 1, 0) == 0)


def _lone(events: Mask, longest_s: int) -> Mask:
    """Events that last no longer than this, with nothing else for two minutes on either side."""
    close = window_count(events, longest_s - 1, longest_s - 1)
    crowded = events & ((close > longest_s) | (window_count(events, _ALONE_S, _ALONE_S) > close))
    return events & ~near(crowded, longest_s)
