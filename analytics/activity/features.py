"""What the built-in forests see of each second. No feature depends on which way up the sensor is."""

import numpy as np
from numpy.typing import NDArray

from analytics.signal import vectors
from analytics.signal.filters import Filter, low_pass
from analytics.signal.grid import RATE_HZ, Grid
from analytics.signal.windows import Floats, shifted, window_mean, window_sum

_GRAVITY = Filter(low_pass(0.25, 2, RATE_HZ), RATE_HZ, keep=2)
_UNDER_1_HZ = Filter(low_pass(1.3, 1, RATE_HZ), RATE_HZ, keep=2)
_UNDER_3_HZ = Filter(low_pass(3.0, 1, RATE_HZ), RATE_HZ)
_FLOOR = 1e-5  # (m/s²)². Keeps a ratio of two rounding errors from meaning anything.
_LAGS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16)  # In eighths of a second.

Features = dict[str, Floats]


def features(grid: Grid, with_vibration: bool) -> NDArray[np.float32]:
    """A row for each second. Vibration, which lies above the grid's band, differs from one device to the next."""
    return np.stack(list(named_features(grid, with_vibration).values()), axis=1, dtype=np.float32)


def named_features(grid: Grid, with_vibration: bool) -> Features:
    gravity, under_3_hz = _GRAVITY(grid.signal), _UNDER_3_HZ(grid.signal)
    movement = under_3_hz[:, :, ::2] - gravity
    slow = _UNDER_1_HZ(grid.signal) - gravity
    down = vectors.unit(gravity[:, :, 4])
    bands = {"slow": slow, "middle": movement - slow, "quick": grid.signal - under_3_hz}
    each = _powers(grid, bands, down) | {"all": vectors.power(movement)}
    each["turning"] = vectors.dot(turn := gravity[:, :, 7] - gravity[:, :, 0], turn)
    if with_vibration:
        each["vibration"] = np.maximum(grid.variance.sum(axis=0) - vectors.variance(grid.signal).sum(axis=0), 0)
    return (
        _levels(grid, each)
        | _steadiness(grid, each, with_vibration)
        | _shape(grid, movement, down)
        | _rhythm(grid, movement)
        | _posture(grid, gravity)
    )


def _powers(grid: Grid, bands: Features, down: Floats) -> Features:
    result = {}
    for name, band in bands.items():
        upright = vectors.dot(band, down[:, :, None])
        result[f"{name}_upright"] = vectors.mean_product(upright, upright)
        result[f"{name}_level"] = np.maximum(vectors.power(band) - result[f"{name}_upright"], 0)
    result["magnitude"] = vectors.variance(np.sqrt(vectors.dot(grid.signal, grid.signal)))
    return result


def _levels(grid: Grid, each: Features) -> Features:
    """Power in each band over 3 s and 9 s, and its share of the whole."""
    result = {f"{name}_1s": each[name] for name in ("all", "quick_level", "vibration") if name in each}
    stacked = np.stack(list(each.values()))
    for reach in (1, 4):
        means = dict(zip(each, window_mean(stacked, grid.covered, reach, reach) + _FLOOR, strict=True))
        result |= {f"{name}_{2 * reach + 1}s": mean for name, mean in means.items()}
        if reach == 4:
            result |= {f"{name}_share": mean / means["all"] for name, mean in means.items() if name != "all"}
        for band in ("slow", "middle", "quick"):
            result[f"{band}_flatness_{2 * reach + 1}s"] = means[f"{band}_level"] / means[f"{band}_upright"]
    return result


def _steadiness(grid: Grid, each: Features, with_vibration: bool) -> Features:
    """Whether the movement goes on to both sides: a knock, a start or a reach for a cup does not."""
    result = {}
    for name in ("all", "vibration" if with_vibration else "quick_level"):
        size = np.sqrt(each[name] + _FLOOR)
        for reach in (2, 5, 12):
            back, on = window_mean(size, grid.covered, reach, 0), window_mean(size, grid.covered, 0, reach)
            result[f"{name}_quieter_side_{reach}s"] = np.minimum(back, on)
            result[f"{name}_busier_side_{reach}s"] = np.maximum(back, on)
        for reach in (2, 6):
            mean, square = window_mean(np.stack([size, size * size]), grid.covered, reach, reach)
            result[f"{name}_evenness_{2 * reach + 1}s"] = mean * mean / (square + _FLOOR)
        neighbours = [np.where(shifted(grid.covered, by), shifted(size, by), size) for by in (-1, 1)]
        result[f"{name}_least_3s"] = np.minimum(size, np.minimum(*neighbours))
    return result


def _shape(grid: Grid, movement: Floats, down: Floats) -> Features:
    """Whether the movement keeps to a line or a plane, and how those lie to gravity."""
    result, each = {}, vectors.covariance(movement)
    for reach in (2, 6):
        spread = window_mean(each, grid.covered, reach, reach)
        spread = spread / (vectors.trace(spread) + _FLOOR)
        pulled = vectors.transformed(spread, down)
        result[f"linearity_{2 * reach + 1}s"] = vectors.sum_of_squares(spread)
        result[f"volume_{2 * reach + 1}s"] = vectors.determinant(spread)
        result[f"uprightness_{2 * reach + 1}s"] = upright = vectors.dot(pulled, down)
        result[f"slant_{2 * reach + 1}s"] = vectors.dot(pulled, pulled) - upright * upright
    flat = movement.reshape(3, -1)
    swept = np.cross(flat, shifted(flat, 1), axis=0).reshape(movement.shape)
    circling = window_mean(np.einsum("ast->as", swept), grid.covered, 3, 3)
    circling /= window_mean(vectors.trace(each), grid.covered, 3, 3) + _FLOOR
    return result | {"circling": vectors.dot(circling, circling), "circling_flat": np.abs(vectors.dot(circling, down))}


def _rhythm(grid: Grid, movement: Floats) -> Features:
    """The autocorrelation over 7 s."""
    flat = movement.reshape(3, -1)
    products = []
    for lag in (0, *_LAGS):
        product = np.zeros_like(flat[0])
        product[lag // 2 :][: max(len(product) - lag, 0)] = vectors.dot(flat[:, lag:], flat[:, : -lag or None])
        products.append(np.einsum("st->s", product.reshape(movement.shape[1:])))
    sums = window_sum(np.stack(products) * grid.covered, 3, 3)
    likeness = sums[1:] / (sums[0] + _FLOOR)
    rebound = likeness - np.minimum.accumulate(likeness)
    return {f"likeness_{lag}": likeness[_LAGS.index(lag)] for lag in (1, 2, 3, 4, 6, 8)} | {
        "likeness_least": likeness.min(axis=0),
        "rebound": rebound.max(axis=0),
        "rebound_lag": rebound.argmax(axis=0).astype(np.float32),
    }


def _posture(grid: Grid, gravity: Floats) -> Features:
    """How far the direction of gravity wanders, and how far movement lengthens the mean acceleration."""
    middle = gravity[:, :, 4].astype(np.float64)
    result = {}
    for reach in (3, 10):
        means = window_mean(np.vstack([middle, vectors.dot(middle, middle)]), grid.covered, reach, reach)
        result[f"wandering_{2 * reach + 1}s"] = np.maximum(means[3] - vectors.dot(means, means), _FLOOR)
    return result
