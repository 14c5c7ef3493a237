"""Pushes from the three load cells of an instrumented handrim, whose scale and offsets are not known.

The cells sit evenly round the rim, so its weight cancels in their sum, and what remains is the hand's torque. A push
is a pulse of that sum in the direction that prevails nearby; pulses the other way are braking.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.signal.coverage import covered_seconds
from analytics.signal.windows import Floats, window_sum
from ingestion.readers.streams import US_PER_S, Stream

RATE_HZ = 20
BIN_US = US_PER_S // RATE_HZ
REACH_S = 90  # No push depends on samples further away.
BASELINE_REACH_S = 15
COMPARISON_REACH_S = 45
IDLE_BINS = 4
PEAK_SHARE = 0.15  # Of the strongest pulse nearby. A pulse begins and ends at half of this.
TIMES_NOISE = 8
SHORTEST_S, LONGEST_S = 0.1, 4.0


def push_times_us(force: Stream, start_s: int, end_s: int) -> NDArray[np.int64]:
    """The middle of each push in the span, from a sorted stream."""
    first_s, last_s = start_s - REACH_S, end_s + REACH_S
    force = force.between(first_s * US_PER_S, last_s * US_PER_S)
    covered = covered_seconds(force.time_us, first_s, last_s)
    if not covered.any():
        return np.empty(0, np.int64)
    total = _binned_sum(force, first_s, last_s)
    idle, unrest = (np.where(covered, values, np.nan) for values in _quietest(total))
    baseline = _median(idle, BASELINE_REACH_S)
    noise = _median(unrest + np.abs(idle - baseline), BASELINE_REACH_S) + 1e-6 * np.abs(baseline)
    torque = np.where(covered[:, None], total - baseline[:, None], 0)
    skew = window_sum((torque * torque * torque).sum(axis=1), COMPARISON_REACH_S, COMPARISON_REACH_S)
    torque[skew < 0] *= -1
    strongest = _around(np.abs(torque).max(axis=1), COMPARISON_REACH_S, 0).max(axis=1)
    starts, ends = _pulses(torque, np.maximum(PEAK_SHARE * strongest, TIMES_NOISE * noise))
    times_us = first_s * US_PER_S + (starts + ends) * (BIN_US // 2)
    return times_us[(times_us >= start_s * US_PER_S) & (times_us < end_s * US_PER_S)]


def _binned_sum(force: Stream, start_s: int, end_s: int) -> Floats:
    """As (second, bin). A bin with no sample repeats the one before."""
    bins, size = (force.time_us - start_s * US_PER_S) // BIN_US, (end_s - start_s) * RATE_HZ
    samples = np.bincount(bins, minlength=size)
    means = np.bincount(bins, force.values.sum(axis=1, dtype=np.float64), size) / np.maximum(samples, 1)
    latest = np.maximum.accumulate(np.where(samples > 0, np.arange(size), bins[0]))
    return means[latest].reshape(-1, RATE_HZ)


def _quietest(total: Floats) -> tuple[Floats, Floats]:
    """Level and range of each second's steadiest fifth: the hand is off the rim, even where it mostly is on."""
    spells = np.stack([np.roll(total, -first) for first in range(IDLE_BINS)])
    ranges = np.ptp(spells, axis=0)
    best = np.arange(len(total)), ranges.argmin(axis=1)
    return spells.mean(axis=0)[best], ranges[best]


def _around(values: Floats, reach: int, beyond: float) -> Floats:
    return sliding_window_view(np.pad(values, reach, constant_values=beyond), 2 * reach + 1)


def _median(values: Floats, reach: int) -> Floats:
    """Of the values nearby that are not NaN."""
    ordered = np.sort(_around(values, reach, np.nan), axis=1)
    return ordered[np.arange(len(values)), np.isfinite(ordered).sum(axis=1) // 2]


def _pulses(torque: Floats, least_peak: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first bin of each pulse, and the one after its last."""
    held = (torque > least_peak[:, None] / 2).ravel()
    starts, ends = np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2).T
    strong = np.append(0, np.cumsum(torque > least_peak[:, None]))
    seconds = (ends - starts) / RATE_HZ
    kept = (strong[ends] > strong[starts]) & (seconds >= SHORTEST_S) & (seconds <= LONGEST_S)
    return starts[kept], ends[kept]
