"""ActiGraph activity counts, by the method that ActiGraph published (Neishabouri and others, 2022).

Both of its recursive filters run as matrix products over whole seconds. That spares importing SciPy, and gives them
a finite memory, so a second's counts do not depend on where a span was cut.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytics.signal.coverage import unbroken_runs
from analytics.signal.filters import Resampler
from analytics.signal.grid import LATE_S, RATE_HZ, Grid, to_grid
from analytics.signal.windows import Mask
from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Stream

Floats = NDArray[np.float64]
Counts = NDArray[np.int32]

ACTIGRAPH_RATES_HZ = (30, 40, 50, 60, 70, 80, 90, 100)
FILTER_HZ = 30
NUMERATOR = (
    *(-0.009341062898525, -0.025470289659360, -0.004235264826105, 0.044152415456420),
    *(0.036493718347760, -0.011893961934740, -0.022917390623150, -0.006788163862310),
)
DENOMINATOR = (
    *(1.0, -3.63367395910957, 5.03689812757486, -3.09612247819666),
    *(0.50620507633883, 0.32421701566682, -0.15685485875559, 0.0194913020589),
)
COUNTS_PER_G = (3 / 4096) / (2.6 / 256) * 237.5
DEAD_BAND, CEILING = 4, 128

MEMORY_S = 32  # A power of two, by which the band-pass has decayed below rounding error.
LEAD_S = MEMORY_S + 2
RESAMPLER_MEMORY = 12  # In samples, likewise.
CHUNK_S = 1200
GAP_US = US_PER_S  # Samples further apart are not joined.
GRID_TOLERANCE_US = 1000  # Many files give times in whole milliseconds.
SETTLING_S = 10
OVERSAMPLING = 3  # Of the method's own resampler.
_GRID_EDGE_S = 3  # What is made of a grid nearer to its end than this lacks samples beyond it.
REACH_S = LEAD_S + _GRID_EDGE_S
_FROM_GRID = Resampler(RATE_HZ, FILTER_HZ, 4, LATE_S)


def counts(acceleration_g: ArrayLike, rate_hz: int, epoch_s: int = 1) -> Counts:
    """Counts on three axes for each whole epoch of evenly spaced rows, at one of ActiGraph's rates."""
    values = np.asarray(acceleration_g)
    if rate_hz not in ACTIGRAPH_RATES_HZ:
        raise ValueError(f"ActiGraph's method takes {ACTIGRAPH_RATES_HZ} Hz, not {rate_hz}: use counts_per_second.")
    if values.ndim != 2 or values.shape[1] != 3 or epoch_s < 1:
        raise ValueError("Give three columns of acceleration, and an epoch of 1 s or more.")
    if not np.isfinite(values).all():
        raise ValueError("The acceleration has missing values: leave them out, and use counts_per_second.")
    rate_hz = int(rate_hz)
    seconds = len(values) // (rate_hz * epoch_s) * epoch_s
    result = np.empty((seconds, 3), np.int32)
    for first in range(0, seconds, CHUNK_S):
        lead, last = min(first, LEAD_S), min(first + CHUNK_S, seconds)
        axes = np.ascontiguousarray(values[(first - lead) * rate_hz : last * rate_hz].T, np.float64)
        result[first:last] = _count(_changes(_resample(axes.reshape(3, -1, rate_hz))))[lead:]
    return result if epoch_s == 1 else result.reshape(-1, epoch_s, 3).sum(axis=1, dtype=np.int32)


def counts_per_second(acceleration: Stream, start_s: int, end_s: int, grid: Grid | None = None) -> Counts:
    """Counts on three axes for each UTC second of the span, from a sorted stream; zero where it has no samples.

    Where samples lie on the UTC grid of one of ActiGraph's rates, the result is that of `counts`. Elsewhere it comes
    from their `grid`, which a caller may have already: it must reach `REACH_S` beyond the span, as a second depends
    on the samples that far before it. The filter starts afresh after a gap.
    """
    result = np.zeros((end_s - start_s, 3), np.int32)
    for first in range(start_s, end_s, CHUNK_S):
        last = min(first + CHUNK_S, end_s)
        near = acceleration.between((first - REACH_S) * US_PER_S, (last + _GRID_EDGE_S) * US_PER_S)
        if len(near):
            result[first - start_s : last - start_s] = _stream_counts(near, first - LEAD_S, last, grid)[LEAD_S:]
    return result


def _stream_counts(stream: Stream, start_s: int, end_s: int, grid: Grid | None) -> Counts:
    edges = np.searchsorted(stream.time_us, np.arange(start_s, end_s + 1) * US_PER_S)
    sizes, result = np.diff(edges), np.zeros((end_s - start_s, 3), np.int32)
    owed = sizes > 0
    owed[:LEAD_S] = False
    late_us = stream.time_us[np.minimum(edges[:-1], len(stream) - 1)] % US_PER_S
    may_be_regular = late_us <= GRID_TOLERANCE_US
    for rate_hz in set(ACTIGRAPH_RATES_HZ).intersection(sizes[owed & may_be_regular].tolist()):
        seconds = np.flatnonzero(may_be_regular & (sizes == rate_hz))
        regular = np.zeros(len(sizes), bool)
        regular[seconds] = _are_on_grid(_rows(stream.time_us, edges[seconds], rate_hz), start_s + seconds)
        unsettled = np.convolve((sizes > 0) & ~regular, np.ones(SETTLING_S))[: len(sizes)] > 0
        if (chosen := owed & regular & ~unsettled).any():
            changes = _regular_changes(_rows(stream.values, edges[:-1][regular], rate_hz), regular)
            np.copyto(result, _count(changes), where=chosen[:, None])
            owed &= ~chosen
    if owed.any():
        grid = grid or to_grid(stream, start_s - _GRID_EDGE_S, end_s + _GRID_EDGE_S)
        np.copyto(result, _count(_changes_from_grid(grid, stream.time_us, start_s, end_s)), where=owed[:, None])
    return result


def _are_on_grid(time_us: NDArray[np.int64], seconds: NDArray[np.intp]) -> Mask:
    """Of times shaped (second, sample)."""
    rate_hz = time_us.shape[1]
    astray_us = time_us - np.arange(rate_hz) * US_PER_S // rate_hz
    astray_us -= seconds[:, None] * US_PER_S
    if np.abs(astray_us, out=astray_us).max() <= GRID_TOLERANCE_US:
        return np.ones(len(seconds), bool)
    return astray_us.max(axis=1) <= GRID_TOLERANCE_US


def _regular_changes(values: NDArray[np.float32], regular: Mask) -> Floats:
    """From the `regular` seconds as (second, sample, axis). The filter starts afresh after any other."""
    if not regular.all():
        known, values = values, np.zeros((len(regular), *values.shape[1:]), np.float32)
        values[regular] = known
    axes = values.transpose(2, 0, 1).astype(np.float64, order="C")
    axes /= STANDARD_GRAVITY
    changes = _changes(_resample(axes))
    changes[:, ~regular] = 0
    changes[:, np.flatnonzero(~regular[:-1]) + 1, 0] = 0
    return changes


def _rows(array: NDArray, starts: NDArray[np.intp], size: int) -> NDArray:
    """`size` rows from each start; a view, where they follow one another."""
    if starts[-1] - starts[0] == (len(starts) - 1) * size:
        return array[starts[0] : starts[-1] + size].reshape(len(starts), size, *array.shape[1:])
    return array[starts[:, None] + np.arange(size)]


def _changes_from_grid(grid: Grid, time_us: NDArray[np.int64], start_s: int, end_s: int) -> Floats:
    """The grid lacks only waves above 6 Hz, and of those the band-pass leaves less than the dead band, up to 2.7 g."""
    signal = grid.signal[:, start_s - 1 - grid.start_s : end_s + 1 - grid.start_s]
    changes = _changes(np.divide(_FROM_GRID(signal)[:, 1:-1], STANDARD_GRAVITY, dtype=np.float64))
    begins, ends = (
        np.maximum((time_us[each] - start_s * US_PER_S) * FILTER_HZ // US_PER_S + 1, 0)
        for each in unbroken_runs(time_us, GAP_US)
    )
    for first, last in zip([0, *ends], [*begins + 1, None], strict=True):
        changes.reshape(3, -1)[:, first:last] = 0
    return changes


def _resample(axes: Floats) -> Floats:
    """From (axis, second, sample) at an ActiGraph rate to the same at 30 Hz, rounded to a thousandth of g."""
    rate_hz = axes.shape[2]
    if rate_hz % FILTER_HZ == 0:
        return np.round(axes[:, :, :: rate_hz // FILTER_HZ], 3)
    within, carried = _resampler(rate_hz)
    resampled = axes @ within
    resampled[:, 1:] += axes[:, :-1, -RESAMPLER_MEMORY:] @ carried
    return np.round(resampled, 3, out=resampled)


@cache
def _resampler(rate_hz: int) -> tuple[Floats, Floats]:
    """What a second's samples, and the last few before it, add to its 30 outputs.

    The method inserts two zeros after each sample, applies y[n] = 3a (x[n] + x[n-1]) - b y[n-1], and thins the result.
    """
    a, b = np.pi / (np.pi + 6), (np.pi - 6) / (np.pi + 6)
    lag = np.arange(FILTER_HZ) * (rate_hz // 10) - OVERSAMPLING * np.arange(-RESAMPLER_MEMORY, rate_hz)[:, None]
    weights = OVERSAMPLING * a * np.where(lag > 0, (1 - b) * (-b) ** np.maximum(lag - 1, 0), lag == 0)
    weights[lag > OVERSAMPLING * RESAMPLER_MEMORY] = 0
    return weights[RESAMPLER_MEMORY:], weights[:RESAMPLER_MEMORY]


def _changes(axes: Floats) -> Floats:
    """The band-pass passes no constant, so it is fed each sample's change, and a zero restarts it in steady state."""
    flat, changes = axes.ravel(), np.empty(axes.shape)
    np.subtract(flat[1:], flat[:-1], out=changes.reshape(-1)[1:])
    changes[:, 0, 0] = 0
    return changes


@cache
def _band_pass() -> tuple[Floats, Floats, Floats, list[Floats]]:
    """The filter over a second: input to output, input to state, state to output, and state to state in 1, 2, 4 s."""
    order = len(DENOMINATOR) - 1
    numerator = np.append(np.cumsum(NUMERATOR, dtype=np.longdouble)[:-1], 0) * COUNTS_PER_G
    inputs, state = np.split(np.eye(FILTER_HZ + order, dtype=np.longdouble), [FILTER_HZ], axis=1)
    outputs, jumps = np.empty_like(inputs), []
    for n in range(FILTER_HZ):
        outputs[:, n] = numerator[0] * inputs[:, n] + state[:, 0]
        state = np.pad(state[:, 1:], ((0, 0), (0, 1)))
        state += np.outer(inputs[:, n], numerator[1:]) - np.outer(outputs[:, n], DENOMINATOR[1:])
    jump = state[FILTER_HZ:]
    for _ in range(MEMORY_S.bit_length() - 1):
        jumps.append(jump.astype(np.float64))
        jump = jump @ jump
    direct, ringing = np.split(outputs.astype(np.float64), [FILTER_HZ])
    return direct, state[:FILTER_HZ].astype(np.float64), ringing, jumps


def _count(changes: Floats) -> Counts:
    direct, charge, ringing, jumps = _band_pass()
    state = changes @ charge
    for doubling, jump in enumerate(jumps):
        state[:, 1 << doubling :] += state[:, : -(1 << doubling)] @ jump
    filtered = changes @ direct
    filtered[:, 1:] += state[:, :-1] @ ringing
    level = np.minimum(np.abs(filtered, out=filtered), CEILING, out=filtered).astype(np.int16).reshape(-1)
    level *= level >= DEAD_BAND
    tenths = (level[0::3] + level[1::3] + level[2::3]) // 3
    return (tenths.reshape(3, -1, 10).astype(np.float32) @ np.ones(10, np.float32)).T.astype(np.int32)
