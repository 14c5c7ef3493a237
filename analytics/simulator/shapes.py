"""Random curves on the model's own grid. Motion is made there, so it is the same at whatever rate it is sampled."""

from functools import cache

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

MODEL_HZ = 25
NOISE_PIECE = 1 << 18
Curve = NDArray[np.float32]  # Time runs along the last axis.


def clock(n: int) -> NDArray[np.float64]:
    return np.arange(n) / MODEL_HZ


@cache
def _spline(spacing: int) -> Curve:
    u = np.arange(spacing) / spacing
    basis = np.array([(1 - u) ** 3, 3 * u**3 - 6 * u**2 + 4, -3 * u**3 + 3 * u**2 + 3 * u + 1, u**3])
    return (basis / np.sqrt((basis**2).sum(axis=0).mean())).astype(np.float32)


def wander(rng: Generator, n: int, knot_s: float, rows: int = 1) -> Curve:
    """Rows of smooth noise of unit variance, with little above a third of 1 / `knot_s` hertz."""
    spacing = max(2, round(knot_s * MODEL_HZ))
    count = -(-n // spacing)
    knots = rng.standard_normal((rows, count + 3), np.float32)
    windows = np.empty((rows, count, 4), np.float32)
    for lag in range(4):
        windows[:, :, lag] = knots[:, lag : lag + count]
    return (windows.reshape(-1, 4) @ _spline(spacing)).reshape(rows, -1)[:, :n]


@cache
def _noise_bank() -> Curve:
    return np.random.default_rng(0).standard_normal(2 * NOISE_PIECE, np.float32)


def hiss(rng: Generator, n: int) -> Curve:
    """White noise of unit variance. Drawing a day of it would take longer than all else, so it is pieced together."""
    starts = rng.integers(NOISE_PIECE, size=-(-n // NOISE_PIECE))
    return np.concatenate([_noise_bank()[start : start + min(n, NOISE_PIECE)] for start in starts])[:n]


def jitter(rng: Generator, n: int) -> Curve:
    """Three rows of it."""
    return hiss(rng, 3 * n).reshape(3, n)


def bursts(rng: Generator, n: int, knot_s: float, threshold: float) -> Curve:
    """From 0 to 1: on while smooth noise is above `threshold` standard deviations."""
    return np.clip((wander(rng, n, knot_s)[0] - threshold) * 3, 0, 1)


def moments(rng: Generator, n: int, per_min: float) -> NDArray[np.int64]:
    return np.sort(rng.integers(0, n, rng.poisson(per_min * n / MODEL_HZ / 60)))


def hump(seconds: float) -> Curve:
    """From 0 to 1 and back."""
    n = max(1, round(seconds * MODEL_HZ))
    return (np.sin(np.pi * np.arange(1, n + 1) / (n + 1)) ** 2).astype(np.float32)


def ring(hz: float, decay_s: float) -> Curve:
    t = clock(round(4 * decay_s * MODEL_HZ) + 1)
    return (np.cos(2 * np.pi * hz * t) * np.exp(-t / decay_s)).astype(np.float32)


def stamp(curve: Curve, starts: NDArray[np.int64], sizes: ArrayLike, shape: Curve) -> Curve:
    """Add `shape` to one row, in place, at each start."""
    if len(starts):
        where = starts[:, None] + np.arange(len(shape))
        heights = np.broadcast_to(np.asarray(sizes, np.float32).reshape(-1, 1) * shape, where.shape)
        inside = where < len(curve)
        np.add.at(curve, where[inside], heights[inside])
    return curve


def postures(rng: Generator, n: int, starts: NDArray[np.int64], spread: float, move_s: float) -> Curve:
    """A level about zero, which moves to a new one at each start."""
    levels, move = rng.normal(0, spread, len(starts) + 1), hump(move_s)
    change = stamp(np.zeros(n, np.float32), starts, np.diff(levels), move / move.sum())
    change[0] += levels[0]
    return np.cumsum(change)


def ease(u: ArrayLike) -> Curve:
    """From 0 to 1, smoothly, as `u` goes from 0 to 1."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(np.asarray(u, np.float32), 0, 1))


def eased(n: int, times_s: ArrayLike, values: ArrayLike) -> Curve:
    """A curve through the points that is level at each of them."""
    levels = np.asarray(values, np.float32)
    place = np.interp(clock(n), np.asarray(times_s), np.arange(len(levels)))
    index = np.minimum(place.astype(np.intp), len(levels) - 2)
    return levels[index] + np.diff(levels)[index] * ease(place - index)


def rate_of(curve: Curve) -> Curve:
    change = np.empty_like(curve)
    np.subtract(curve[..., 2:], curve[..., :-2], out=change[..., 1:-1])
    change[..., 0], change[..., -1] = change[..., 1], change[..., -2]
    change *= MODEL_HZ / 2
    return change


def turn(a: Curve, b: Curve, angle_rad: Curve | np.float32) -> tuple[Curve, Curve]:
    """Two components of a vector, on axes that are turned from the first toward the second."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return a * cos + b * sin, b * cos - a * sin
