"""Short symmetric filters, applied a second at a time as one product of matrices."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.signal.windows import Floats

# The band of human movement (Doshmanziari 2025, section III-A); above it lies the road's vibration.
MOVEMENT_BAND_HZ = (0.3, 3.5)
_KAISER_BETA = 5.0  # Ripple of 0.2% in both bands.


def low_pass(cutoff_hz: float, reach_s: int, rate_hz: int) -> NDArray[np.float64]:
    """Taps with half gain at the cut-off, which is flat up to 0.8 / `reach_s` Hz below it."""
    time_s = np.arange(-reach_s * rate_hz, reach_s * rate_hz + 1) / rate_hz
    taps = np.sinc(2 * cutoff_hz * time_s) * np.kaiser(len(time_s), _KAISER_BETA)
    return taps / taps.sum()


def difference(wide: NDArray[np.float64], narrow: NDArray[np.float64]) -> NDArray[np.float64]:
    """The band between two low-pass filters, of which the narrow one is no shorter."""
    return np.pad(wide, (len(narrow) - len(wide)) // 2) - narrow


class Filter:
    """Turns (axis, second, sample) into the same, keeping every `keep`th sample. The end values are held."""

    def __init__(self, taps: NDArray[np.float64], rate_hz: int, keep: int = 1) -> None:
        self._reach = len(taps) // 2
        self._matrix = np.zeros((len(taps) + rate_hz - 1, len(range(0, rate_hz, keep))))
        for column, weights in enumerate(self._matrix.T):
            weights[column * keep :][: len(taps)] = taps

    def __call__(self, signal: Floats) -> NDArray[np.float32]:
        axes, seconds, rate_hz = signal.shape
        result = np.empty((axes, seconds, self._matrix.shape[1]), np.float32)
        # In 64 bits, since the order in which a product is summed depends on the shape of the whole.
        padded = np.empty(seconds * rate_hz + 2 * self._reach)
        windows = sliding_window_view(padded, len(self._matrix))[::rate_hz]
        # Windows that do not overlap are a matrix as they lie, so none is copied.
        apart = -(-len(self._matrix) // rate_hz)
        for axis, values in enumerate(signal.reshape(axes, -1)):
            padded[: self._reach], padded[-self._reach :] = values[0], values[-1]
            padded[self._reach : -self._reach] = values
            for first in range(apart):
                result[axis, first::apart] = windows[first::apart] @ self._matrix
        return result


class Resampler(Filter):
    """Goes to a higher rate, through a windowed sinc that reaches over so many samples to either side.

    The given samples lie `late_s` after the even steps from a whole second, and the resulting ones on them.
    """

    def __init__(self, from_hz: int, to_hz: int, reach: int, late_s: float) -> None:
        lag = (np.arange(to_hz) / to_hz - late_s) * from_hz - np.arange(-reach, from_hz + reach)[:, None]
        inside = np.maximum(1 - (lag / reach) ** 2, 0)
        weights = np.sinc(lag) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
        self._reach, self._matrix = reach, weights / weights.sum(axis=0)


def movement_band(rate_hz: int, wide_reach_s: int, narrow_reach_s: int) -> Filter:
    """The reaches are those of the low-pass filters at its upper and its lower edge."""
    low_hz, high_hz = MOVEMENT_BAND_HZ
    wide, narrow = low_pass(high_hz, wide_reach_s, rate_hz), low_pass(low_hz, narrow_reach_s, rate_hz)
    return Filter(difference(wide, narrow), rate_hz)
