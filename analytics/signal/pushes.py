"""The times of push cycles in the acceleration of a frame or an arm.

Each second is looked at with the few around it: the autocorrelation gives the length of a cycle, a band-pass around
that tempo leaves one wave for each push, and the crests of the wave along its main axis are the pushes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.signal import vectors
from analytics.signal.grid import RATE_HZ, Grid
from analytics.signal.windows import Floats, Mask

_REACH_S = 4
_WINDOW = (2 * _REACH_S + 1) * RATE_HZ
_PADDED = 192
_HZ = np.fft.rfftfreq(_PADDED, 1 / RATE_HZ)
_TAPER = np.hanning(_WINDOW + 2)[1:-1]
_PERIODS_S = np.geomspace(0.3, 2.6, 64)
_COSINES = np.cos(2 * np.pi * np.outer(_HZ, _PERIODS_S))
_OVERLAP = 3  # Samples by which the search for crests reaches into the seconds on either side.
_ANY_DIRECTION = np.array([0.62, 0.53, 0.58])[:, None]


@dataclass(frozen=True)
class Style:
    """`tilt` weights the spectrum towards slow waves: at 2 the tempo is that of speed, not of acceleration."""

    tilt: float
    level_only: bool
    least_m_s2: float


FRAME = Style(tilt=1.0, level_only=True, least_m_s2=0.05)
ARM = Style(tilt=0.5, level_only=False, least_m_s2=0.2)


def push_times_us(grid: Grid, wanted: Mask, style: Style) -> NDArray[np.int64]:
    """Pushes in the `wanted` seconds, supposing that the person propels in them."""
    seconds = np.flatnonzero(wanted & grid.covered)
    if not len(seconds):
        return np.empty(0, np.int64)
    movement = _windows(grid, seconds, style)
    spectrum = np.fft.rfft(movement * _TAPER, _PADDED)
    period_s = _period_s(spectrum, style)
    row, place = _crests(_wave(spectrum, movement, period_s), style)
    sample = (seconds[row] - _REACH_S) * RATE_HZ + place
    order = np.argsort(np.rint(sample * 1000), kind="stable")
    times_us, period_us = grid.time_us(sample[order]), period_s[row[order]] * 1e6
    apart = np.diff(times_us) > 0.55 * np.minimum(period_us[1:], period_us[:-1])
    return times_us[np.append(True, apart)[: len(times_us)]]


def _windows(grid: Grid, seconds: NDArray[np.intp], style: Style) -> Floats:
    padded = np.pad(grid.signal.reshape(3, -1), ((0, 0), (_REACH_S * RATE_HZ,) * 2), mode="edge")
    windows = sliding_window_view(padded, _WINDOW, axis=1)[:, seconds * RATE_HZ].astype(np.float64)
    mean = (windows @ _TAPER / _TAPER.sum())[:, :, None]
    windows -= mean
    if style.level_only:
        down = vectors.unit(mean)
        windows -= vectors.dot(windows, down) * down
    return windows


def _period_s(spectrum: NDArray[np.complex128], style: Style) -> Floats:
    weight = _HZ**4 / (_HZ**4 + 0.45**4) / np.maximum(_HZ, 0.6) ** style.tilt
    density = (spectrum.real**2 + spectrum.imag**2).sum(axis=0) * weight
    likeness = density @ _COSINES / (density.sum(axis=1, keepdims=True) + 1e-12)
    crest = (likeness[:, 1:-1] > likeness[:, :-2]) & (likeness[:, 1:-1] >= likeness[:, 2:])
    return _PERIODS_S[1:-1][np.argmax(likeness[:, 1:-1] + crest, axis=1)]


def _wave(spectrum: NDArray[np.complex128], movement: Floats, period_s: Floats) -> Floats:
    harmonic = np.maximum(np.outer(period_s, _HZ), 1e-3)
    waves = np.fft.irfft(spectrum * np.exp(-0.5 * (np.log(harmonic) / 0.3) ** 2), _PADDED)[:, :, :_WINDOW]
    axis = vectors.main_axis(vectors.covariance(waves))
    along = vectors.dot(movement, axis[:, :, None])
    skew = (along * along * along) @ _TAPER / (((along * along) @ _TAPER) ** 1.5 / np.sqrt(_TAPER.sum()) + 1e-12)
    # The drive is briefer and harder than the recovery. Where the two are alike, any steady choice will do.
    sign = np.where(skew + 0.05 * vectors.dot(axis, _ANY_DIRECTION) < 0, -1, 1)
    return vectors.dot(waves, (axis * sign)[:, :, None])


def _crests(wave: Floats, style: Style) -> tuple[NDArray[np.intp], Floats]:
    first = _REACH_S * RATE_HZ - _OVERLAP
    before, at, after = (wave[:, first + by : first + by + RATE_HZ + 2 * _OVERLAP] for by in (-1, 0, 1))
    least = np.maximum(0.2 * np.abs(wave).max(axis=1, keepdims=True), style.least_m_s2)
    row, column = np.nonzero((at > before) & (at >= after) & (at > least))
    before, at, after = before[row, column], at[row, column], after[row, column]
    return row, first + column + (after - before) / (2 * (2 * at - before - after))
