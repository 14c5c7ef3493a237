"""The times of push cycles in the acceleration of a frame or an arm.

Each second is looked at with the few around it: the autocorrelation gives the length of a cycle, a band-pass around
that tempo leaves one wave for each push, and the crests of the wave along its main axis are the pushes.
The method and its numbers are our own, from no paper.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.signal import vectors
from analytics.signal.filters import Filter
from analytics.signal.grid import RATE_HZ, Grid
from analytics.signal.windows import Floats, Mask, near, shifted, window_sum
from ingestion.readers.streams import US_PER_S

_REACH_S = 3
_FILTERS_REACH_S = 4
_SAME_SIGN_S = 8
_OFFSET_S = (np.arange((2 * _REACH_S + 1) * RATE_HZ) + 0.5) / RATE_HZ - _REACH_S - 0.5
_PADDED = 160
_HZ = np.fft.rfftfreq(_PADDED, 1 / RATE_HZ)
_PERIODS_S = np.geomspace(0.28, 2.9, 64)
_COSINES = np.cos(2 * np.pi * np.outer(_HZ, _PERIODS_S))
_OVERLAP = 3  # Samples by which the search for crests reaches into the seconds on either side.
_ANY_DIRECTION = 0.1 * np.array([0.62, 0.53, 0.58])[:, None]
_SKEW_WEIGHT = 2.5
_EDGE_S = 0.7  # Over which a window falls to nothing.
_TILT_FROM_HZ = 0.6  # Slower waves gain no more weight.
_OWN_WEIGHT, _NEARBY_WEIGHT, _NEARBY_S = 0.4, 0.12, 2  # Of the autocorrelations that decide a second's tempo.
_BRISK_PERIOD_S = 0.7  # A quicker tempo counts as no more unusual.
_QUIET_M_S2 = 0.1
_LEAST_M_S2 = 0.05
_LEAST_OF_HIGHEST = 0.3
_LEAST_OF_CYCLE = 0.55
_SAME_CREST_US = 220_000


def _running_mean(seconds: float) -> Filter:
    taps = np.hanning(round(seconds * RATE_HZ) + 1)
    return Filter(taps / taps.sum(), RATE_HZ)


_DRIFT, _LOUDNESS = _running_mean(4), _running_mean(2.5)


@dataclass(frozen=True)
class Style:
    level_only: bool
    evening: float  # At 1 every stretch is made equally strong, so that a turn or a stop does not drown the pushes.
    taper_s: float
    tilt: float  # Weights the spectrum towards slow waves, against a cycle's overtones.
    prior: float  # The pull towards the usual tempo of one push a second.
    bandwidth: float  # On a logarithmic scale.


FRAME = Style(level_only=True, evening=1, taper_s=1.3, tilt=0.5, prior=0.1, bandwidth=0.4)
ARM = Style(level_only=False, evening=0.5, taper_s=2, tilt=0.25, prior=0.05, bandwidth=0.3)


def push_times_us(grid: Grid, wanted: Mask, style: Style) -> NDArray[np.int64]:
    """Pushes in the `wanted` seconds, supposing that the person propels in them."""
    wanted = wanted & grid.covered
    if not wanted.any():
        return np.empty(0, np.int64)
    kept = near(wanted, _REACH_S + _FILTERS_REACH_S)
    seconds, wanted = np.flatnonzero(wanted), wanted[kept]
    movement, scale = _evened(grid.signal.compress(kept, axis=1), style)
    padded = np.pad(movement.reshape(3, -1), ((0, 0), (_REACH_S * RATE_HZ,) * 2))
    windows = sliding_window_view(padded, len(_OFFSET_S), axis=1)[:, np.flatnonzero(wanted) * RATE_HZ]
    tapered = np.zeros((3, len(seconds), _PADDED), np.float32)
    windows = np.multiply(windows, _taper(style), out=tapered[:, :, : len(_OFFSET_S)])
    spectrum = np.fft.rfft(tapered, norm="ortho").astype(np.complex64, copy=False)  # The default works in 64 bits.
    tempo = _tempo(spectrum, wanted, style)
    wave, period_s = _wave(spectrum * _bands(style)[tempo], windows, wanted), _PERIODS_S[tempo]
    row, place = _crests(wave, _LEAST_M_S2 / scale[wanted, RATE_HZ // 2])
    times_us = grid.time_us(place, seconds[row] - _REACH_S)
    order = np.argsort(times_us, kind="stable")
    return _one_a_cycle(times_us[order], period_s[row[order]] * US_PER_S)


@cache
def _taper(style: Style) -> NDArray[np.float32]:
    edge = np.minimum(1, (_REACH_S + 0.5 - np.abs(_OFFSET_S)) / _EDGE_S)
    return (np.exp(-0.5 * (_OFFSET_S / style.taper_s) ** 2) * edge).astype(np.float32)


@cache
def _bands(style: Style) -> NDArray[np.complex64]:
    """A band-pass around each of `_PERIODS_S`."""
    off_tempo = np.log(_PERIODS_S)[:, None] + np.log(np.maximum(_HZ, 1e-3))
    return np.exp(-0.5 * (off_tempo / style.bandwidth) ** 2).round(12).astype(np.complex64)


def _one_a_cycle(times_us: NDArray[np.int64], period_us: Floats) -> NDArray[np.int64]:
    """Neighbouring seconds find the same crest twice, or disagree on where it lies: the earlier one stands."""
    distinct = np.diff(times_us, prepend=times_us[:1] - US_PER_S) > _SAME_CREST_US
    times_us, period_us = times_us[distinct], period_us[distinct]
    early = np.zeros(len(times_us), bool)
    early[1:] = np.diff(times_us) < _LEAST_OF_CYCLE * np.minimum(period_us[1:], period_us[:-1])
    return times_us[~early | shifted(early, -1)]


def _evened(signal: Floats, style: Style) -> tuple[Floats, Floats]:
    """The movement, divided by a scale that follows its strength, and that scale."""
    drift = _DRIFT(signal)
    movement = signal - drift
    if style.level_only:
        down = vectors.unit(drift)
        movement -= vectors.dot(movement, down) * down
    scale = (_LOUDNESS(vectors.dot(movement, movement)[None])[0] + _QUIET_M_S2**2) ** (style.evening / 2)
    return movement / scale, scale


def _around(values: Floats, wanted: Mask, reach_s: int) -> Floats:
    """Of values that only the wanted seconds have: their sum over those nearby."""
    spread = np.zeros((len(values), len(wanted)))
    spread[:, wanted] = values
    return window_sum(spread, reach_s, reach_s).compress(wanted, axis=1)


def _tempo(spectrum: NDArray[np.complex64], wanted: Mask, style: Style) -> NDArray[np.intp]:
    """For each wanted second the length of a cycle, as a place in `_PERIODS_S`."""
    squares = vectors.dot(parts := spectrum.view(np.float32), parts)
    density = (squares[:, ::2] + squares[:, 1::2]) / np.maximum(_HZ, _TILT_FROM_HZ) ** style.tilt
    likeness = (density @ _COSINES).T / (density.sum(axis=1) + 1e-9)
    likeness = _OWN_WEIGHT * likeness + _NEARBY_WEIGHT * _around(likeness, wanted, _NEARBY_S)
    crest = (likeness[1:-1] > likeness[:-2]) & (likeness[1:-1] >= likeness[2:])
    unusual = style.prior * np.abs(np.log(np.maximum(_PERIODS_S[1:-1, None], _BRISK_PERIOD_S)))
    return 1 + np.argmax(likeness[1:-1] + crest - unusual, axis=0)


def _wave(band: NDArray[np.complex64], windows: Floats, wanted: Mask) -> Floats:
    waves = np.fft.irfft(band, norm="ortho")[:, :, : len(_OFFSET_S)]
    spread = vectors.covariance(waves)
    spread /= vectors.trace(spread) + 1e-9
    axis, lasting_axis = (vectors.main_axis(_around(spread, wanted, reach_s)) for reach_s in (1, _SAME_SIGN_S))
    # Either sign counts the cycles, but each change of sign loses half of one. The side to which the movement
    # is skewed changes seldom and is the same for any mounting; where there is none, any steady choice will do.
    skew = _around(vectors.third_moment(windows), wanted, _SAME_SIGN_S)
    skew /= _around(vectors.power(windows)[None], wanted, _SAME_SIGN_S) ** 1.5 + 1e-9
    sign = vectors.dot(lasting_axis, _SKEW_WEIGHT * skew + _ANY_DIRECTION) * vectors.dot(axis, lasting_axis)
    return vectors.dot(waves, np.where(sign < 0, -axis, axis)[:, :, None].astype(np.float32))


def _crests(wave: Floats, least: Floats) -> tuple[NDArray[np.intp], Floats]:
    first = _REACH_S * RATE_HZ - _OVERLAP
    before, at, after = (wave[:, first + by : first + by + RATE_HZ + 2 * _OVERLAP] for by in (-1, 0, 1))
    least = np.maximum(_LEAST_OF_HIGHEST * np.abs(wave).max(axis=1), least)
    row, column = np.nonzero((at > before) & (at >= after) & (at > least[:, None]))
    before, at, after = before[row, column], at[row, column], after[row, column]
    return row, first + column + (after - before) / (2 * (2 * at - before - after))
