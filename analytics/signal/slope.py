"""Slopes: a lasting change of the frame's pitch against the level of the way its sensor is mounted."""

import numpy as np

from analytics.signal import vectors
from analytics.signal.windows import Floats, Mask, bridged, lasting, near, shifted, window_count, window_mean
from ingestion.readers.streams import STANDARD_GRAVITY

UPHILL_DEG = 2.5
_STEEPEST_DEG = 8  # More than any ramp may have, so the sensor has slipped.
_SHORTEST_CLIMB_S = 8
_BLOCK_S = 5
_LEVEL_REACH_S = 900
_REMOUNT_DEG = 20
_REMOUNT_GAP_S = 60
_STOP_S = 20
_AXIS_REACH_S = 240
_OVER_SWERVING = 1.3
_CLEAR_START_M_S = 0.4
_CLEAR_SKEW = 1.0  # The drive is briefer and harder than the coast, though not in every style, nor on a hill.
REACH_S = _LEVEL_REACH_S + 60  # With the stops that give the level, and the shortest climb.


def climbing(
    start_s: int, gravity: Floats, sway: Floats, lunge: Floats, still: Mask, rolling: Mask, driven: Mask
) -> Mask:
    """The `driven` seconds in which the chair points uphill."""
    return grade(start_s, gravity, sway, lunge, still, rolling, driven) > 0


def grade(
    start_s: int, gravity: Floats, sway: Floats, lunge: Floats, still: Mask, rolling: Mask, driven: Mask
) -> Floats:
    """The sine of the slope in the `driven` seconds: negative downhill, and zero where too slight or brief to tell.

    `gravity` is each second's mean acceleration, `sway` its level covariance and `lunge` its third moment.
    """
    spread = window_mean(sway, driven, _AXIS_REACH_S, _AXIS_REACH_S)[:, driven].astype(np.float64)
    axis = vectors.main_axis(spread)
    covered = still | rolling
    smooth = window_mean(window_mean(gravity, covered, 1, 1), covered, 1, 1)
    tilt = vectors.unit(smooth[:, driven]) - _level(start_s, gravity, still, rolling, driven)
    pitch = vectors.dot(tilt, axis)
    # A bend tips the measured gravity to the side, and a sprint backwards, but only for as long as speed can grow.
    nearby = window_mean(sway, driven, 7, 7)[:, driven].astype(np.float64)
    swerving = np.sqrt(np.maximum(vectors.trace(nearby) - vectors.main_variance(nearby), 0)) / STANDARD_GRAVITY
    steep = np.abs(pitch) >= np.maximum(np.sin(np.radians(UPHILL_DEG)), _OVER_SWERVING * swerving)
    steep &= 2 * pitch * pitch > vectors.dot(tilt, tilt)
    skew = vectors.dot(window_mean(lunge, driven, _AXIS_REACH_S, _AXIS_REACH_S)[:, driven], axis)
    forward = skew / (vectors.trace(spread) ** 1.5 + 1e-9) / _CLEAR_SKEW
    forward += vectors.dot(_setting_off(gravity, still, rolling)[:, driven], axis) / _CLEAR_START_M_S
    points_up = forward * np.sign(pitch) > -1  # Where forward is unclear, steady pushing is a climb.
    size, result = np.zeros(len(driven)), np.zeros(len(driven))
    size[driven] = np.clip(np.abs(pitch), np.sin(np.radians(UPHILL_DEG)), np.sin(np.radians(_STEEPEST_DEG)))
    for sign, facing in ((-1, ~points_up), (1, points_up)):
        sloping = np.zeros_like(driven)
        sloping[driven] = steep & facing
        sloping = driven & bridged(lasting(bridged(sloping, 1), _SHORTEST_CLIMB_S), _SHORTEST_CLIMB_S)
        result[sloping] = sign * size[sloping]
    return result


def _setting_off(gravity: Floats, still: Mask, rolling: Mask) -> Floats:
    """The mean velocity that the chair gains in its first seconds, over the starts nearby. Most go forward."""
    starts = rolling & (shifted(window_count(still, 2, 0), -1) == 3)
    before = shifted(window_mean(gravity, still, 2, 0), -2)
    gained = 4 * (window_mean(gravity, still | rolling, 1, 2) - before)
    return window_mean(gained, starts, _AXIS_REACH_S, _AXIS_REACH_S)


def _level(start_s: int, gravity: Floats, still: Mask, rolling: Mask, driven: Mask) -> Floats:
    """For each driven second: the median direction of gravity at the stops nearby, or failing any, on the move."""
    first = np.maximum(np.arange(-(start_s % _BLOCK_S), len(driven), _BLOCK_S), 0)
    covered = still | rolling
    down = vectors.unit(np.add.reduceat(gravity * covered, first, axis=1))
    filled = np.flatnonzero(np.logical_or.reduceat(covered, first))
    turned = vectors.dot(down[:, filled[1:]], down[:, filled[:-1]]) < np.cos(np.radians(_REMOUNT_DEG))
    mounting = np.full(len(first), -1)
    mounting[filled] = np.append(0, np.cumsum(turned | (np.diff(filled) * _BLOCK_S > _REMOUNT_GAP_S)))
    stop = np.logical_or.reduceat(still & near(rolling, _STOP_S), first) & ~np.logical_or.reduceat(rolling, first)
    asked, block_of = np.unique((np.flatnonzero(driven) + start_s % _BLOCK_S) // _BLOCK_S, return_inverse=True)
    reach = _LEVEL_REACH_S // _BLOCK_S
    nearby = asked[:, None] + np.arange(-reach, reach + 1)
    same = (nearby >= 0) & (nearby < len(first))
    nearby = np.clip(nearby, 0, len(first) - 1)
    same &= mounting[nearby] == mounting[asked, None]
    stops = same & stop[nearby]
    used = np.where(stops.any(axis=1, keepdims=True), stops, same)
    ordered = np.sort(np.where(used, down[:, nearby], np.float32(np.inf)), axis=2)
    return vectors.unit(ordered[:, np.arange(len(asked)), used.sum(axis=1) // 2])[:, block_of]
