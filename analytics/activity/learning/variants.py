"""Variants of a clip, as other people, surfaces and devices might have recorded it."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from analytics.activity.learning.clips import Clip
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

_RATES_HZ = (10, 10, 12.5, 16, 20, 25, 30, 50, 50, 100)
_STILL_S, _FADE_S = 15, 0.2


def between(rng: Generator, low: float, high: float) -> float:
    """Evenly spread on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def at_times(clip: Clip, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.column_stack([np.interp(time_s, clip.time_s, axis) for axis in clip.values.T])


def smoothed(clip: Clip, cutoff_hz: float) -> NDArray[np.float64]:
    return sosfiltfilt(butter(4, cutoff_hz, fs=clip.rate_hz, output="sos"), clip.values, axis=0)


def restyled(clip: Clip, tempo: float, gain: float, shake_gain: float, offset_s: float) -> Clip:
    """Quicker or slower, with more or less movement, and more or less of what lies above 4 Hz."""
    posture, movement = clip.values, smoothed(clip, 4)
    for _ in range(2):
        posture = uniform_filter1d(posture, round(5 * clip.rate_hz), axis=0)
    values = posture + gain * (movement - posture) + shake_gain * (clip.values - movement)
    labels = [(start / tempo + offset_s, end / tempo + offset_s, activity) for start, end, activity in clip.labels]
    return replace(clip, time_s=clip.time_s / tempo + offset_s, values=values, labels=labels, runs=[])


def resampled(clip: Clip, rate_hz: float, filtered: bool) -> Clip:
    """Some devices filter before they take fewer samples, and some do not."""
    if filtered and rate_hz < 0.95 * clip.rate_hz:
        clip = replace(clip, values=smoothed(clip, 0.45 * rate_hz))
    time_s = np.arange(clip.time_s[0], clip.time_s[-1], 1 / rate_hz)
    return replace(clip, time_s=time_s, values=at_times(clip, time_s))


def on_another_device(clip: Clip, rng: Generator) -> Clip:
    if rng.random() < 0.65:
        clip = resampled(clip, rng.choice(_RATES_HZ), filtered=rng.random() < 0.5)
    noise = between(rng, 0.002, 0.05) * (rng.random() < 0.4)
    return replace(clip, values=clip.values * rng.normal(1, 0.01) + rng.normal(0, noise, clip.values.shape))


def on_rough_ground(clip: Clip, rng: Generator) -> Clip:
    """With vibration added wherever the chair rolls."""
    rolling = np.zeros(len(clip.time_s))
    for start, end, activity in clip.labels:
        rolling[(clip.time_s >= start) & (clip.time_s < end)] = activity >= Activity.PUSHED
    rolling = gaussian_filter1d(rolling, 0.2 * clip.rate_hz)
    down = clip.values.mean(axis=0) / np.linalg.norm(clip.values.mean(axis=0))
    white = rng.normal(size=clip.values.shape)
    white += rng.uniform(0, 1) * np.outer(white @ down, down)
    shake = white - rng.uniform(0.75, 0.95) * gaussian_filter1d(white, clip.rate_hz / 40, axis=0)
    return replace(clip, values=clip.values + between(rng, 0.2, 3) * shake * rolling[:, None])


def with_manoeuvres(clip: Clip, rng: Generator) -> Clip:
    """With a start, a stop, some bends and uneven ground added while the chair is pushed: movement without rhythm."""
    down = clip.values.mean(axis=0) / np.linalg.norm(clip.values.mean(axis=0))
    forward = np.cross(down, rng.normal(size=3))
    forward /= np.linalg.norm(forward)
    left, added = np.cross(down, forward), np.zeros_like(clip.values)
    for start, end, _ in (label for label in clip.labels if label[2] == Activity.PUSHED):
        bends = [(at, rng.normal(0, 0.5) * forward + rng.normal() * left) for at in rng.uniform(start, end, 2)]
        for at_s, direction in [(start + 0.4, forward), (end - rng.uniform(0.4, 3), -forward), *bends]:
            length_s = between(rng, 0.2, 1.2)
            size = min(between(rng, 0.15, 1.6) / (2.5 * length_s), 2.5) * (rng.random() < 0.7)
            added += np.outer(size * np.exp(-0.5 * ((clip.time_s - at_s) / length_s) ** 2), direction)
        uneven = gaussian_filter1d(rng.normal(size=added.shape), between(rng, 0.04, 0.4) * clip.rate_hz, axis=0)
        uneven *= between(rng, 0.01, 0.25) / uneven.std() * ((clip.time_s >= start) & (clip.time_s < end))[:, None]
        added += uneven - rng.uniform(0.3, 0.8) * np.outer(uneven @ down, down)
    return replace(clip, values=clip.values + added)


def excerpt(clip: Clip, start_s: float, seconds: float) -> Clip:
    kept = (clip.time_s >= start_s) & (clip.time_s < start_s + seconds)
    labels = [(max(start - start_s, 0), min(end - start_s, seconds), what) for start, end, what in clip.labels]
    return replace(clip, time_s=clip.time_s[kept] - start_s, values=clip.values[kept], labels=labels, runs=[])


def brief(clip: Clip, seconds: float, rng: Generator) -> Clip | None:
    """A few seconds of the clip's longest activity, with stillness before and after; None if that is too short."""
    start, end, activity = max(clip.labels, key=lambda label: label[1] - label[0], default=(0, 0, Activity.ABSENT))
    if end - start < seconds:
        return None
    piece = excerpt(clip, rng.uniform(start, end - seconds), seconds)
    if len(piece.time_s) < 5 * seconds:
        return None
    time_s = np.arange(0, seconds + 2 * _STILL_S, 1 / piece.rate_hz)
    inside = np.clip(np.minimum(time_s - _STILL_S, _STILL_S + seconds - time_s) / _FADE_S, 0, 1)[:, None]
    posture = piece.values.mean(axis=0)
    still = rng.normal(posture * STANDARD_GRAVITY / np.linalg.norm(posture), between(rng, 0.01, 0.08), (len(time_s), 3))
    values = inside * at_times(piece, time_s - _STILL_S) + (1 - inside) * still
    return replace(clip, time_s=time_s, values=values, labels=[(_STILL_S, _STILL_S + seconds, activity)], runs=[])
