"""Variants of a clip, as other people, surfaces and devices might have recorded it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

from analytics.activity.learning.clips import Clip
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

_RATES_HZ = (10, 10, 12.5, 16, 20, 25, 25, 32, 50, 50, 50, 100)
_STILL_S, _FADE_S = 15, 0.2


def between(rng: Generator, low: float, high: float) -> float:
    """Evenly spread on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def at_times(clip: Clip, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.column_stack([np.interp(time_s, clip.time_s, axis) for axis in clip.values.T])


def smoothed(clip: Clip, cutoff_hz: float) -> NDArray[np.float64]:
    return sosfiltfilt(_low_pass(round(min(2 * cutoff_hz / clip.rate_hz, 0.95), 4)), clip.values, axis=0)


@lru_cache(maxsize=1000)
def _low_pass(share_of_nyquist: float) -> NDArray[np.float64]:
    return butter(4, share_of_nyquist, output="sos")


def _down(clip: Clip) -> NDArray[np.float64]:
    return clip.values.mean(axis=0) / np.linalg.norm(clip.values.mean(axis=0))


def level_sd(clip: Clip) -> float:
    """Of its movement across gravity, in the band of pushing."""
    band, down = smoothed(clip, 3) - smoothed(clip, 0.4), _down(clip)
    return float(np.sqrt((band - np.outer(band @ down, down)).var(axis=0).sum())) + 1e-3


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
    noise = between(rng, 0.002, 0.008 * np.sqrt(clip.rate_hz)) * (rng.random() < 0.4)
    values = clip.values * rng.normal(1, 0.01) + rng.normal(0, noise, clip.values.shape)
    if rng.random() < 0.1:
        step = STANDARD_GRAVITY / rng.choice([64, 128, 256])
        values = np.rint(values / step) * step
    return replace(clip, values=values)


def _rolling(clip: Clip) -> NDArray[np.float64]:
    rolling = np.zeros(len(clip.time_s))
    for start, end, activity in clip.labels:
        rolling[(clip.time_s >= start) & (clip.time_s < end)] = activity > Activity.REST
    return gaussian_filter1d(rolling, 0.2 * clip.rate_hz)


def on_the_ground_of(clip: Clip, other: Clip, rng: Generator) -> Clip:
    """With another recording's vibration in place of its own, so that no surface or device stands for an activity."""
    cutoff_hz = rng.uniform(2.5, 4.5)
    shake = (other.values - smoothed(other, cutoff_hz))[_rolling(other) > 0.5]
    if not len(shake):
        return clip
    shake = Rotation.align_vectors([_down(clip)], [_down(other)])[0].apply(shake)
    shake = shake[(clip.time_s * other.rate_hz).astype(np.intp) % len(shake)]
    own = clip.values - smoothed(clip, cutoff_hz)
    return replace(clip, values=clip.values + (shake - own) * _rolling(clip)[:, None])


def on_rough_ground(clip: Clip, rng: Generator, most_m_s2: float = 3) -> Clip:
    """With vibration added wherever the chair rolls."""
    rolling, down = _rolling(clip), _down(clip)
    white = rng.normal(size=clip.values.shape)
    white += rng.uniform(0, 1) * np.outer(white @ down, down)
    shake = white - rng.uniform(0.75, 0.95) * gaussian_filter1d(white, clip.rate_hz / 40, axis=0)
    return replace(clip, values=clip.values + between(rng, most_m_s2 / 15, most_m_s2) * shake * rolling[:, None])


def with_jolts(clip: Clip, size_m_s2: float, rng: Generator) -> Clip:
    """Small wheels on uneven ground also shake a frame within the band of pushing, though with no rhythm."""
    rolling, down = _rolling(clip), _down(clip)
    hz = np.fft.rfftfreq(len(rolling), 1 / clip.rate_hz)
    shapes = [np.exp(np.interp(hz, (0, 1, 2, 4, 8, 20), rng.normal((-0.2, 0, 0, 0, 0, -1), 0.4))) for _ in range(3)]
    shapes[2] *= np.minimum(hz / 2.5, 1)
    white = np.fft.rfft(rng.normal(size=(3, len(rolling))))
    jolts = (
        np.fft.irfft(white * shapes, len(rolling)).T
        * np.sqrt(clip.rate_hz / 8)
        * (1, rng.uniform(0.3, 1), rng.uniform(0.4, 1.3))
    )
    unevenness = gaussian_filter1d(rng.normal(size=len(rolling)), 0.3 * clip.rate_hz)
    jolts *= (size_m_s2 * rolling * np.exp(rng.uniform(0, 0.5) * unevenness / unevenness.std()))[:, None]
    return replace(clip, values=clip.values + Rotation.align_vectors([down], [[0, 0, 1]])[0].apply(jolts))


def with_manoeuvres(clip: Clip, rng: Generator) -> Clip:
    """With a start, a stop, some bends and uneven ground added while the chair is pushed: movement without rhythm."""
    down = _down(clip)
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


def without_pushes(clip: Clip, rng: Generator) -> Clip:
    """Propulsion as if a motor had done it, over the same ground: what moved the frame along the level is gone.

    In its place come jolts as large as the upright ones. The recordings have no real ride over rough ground.
    """
    down, slow = _down(clip), smoothed(clip, rng.uniform(2.5, 4))
    lift = slow @ down - np.mean(slow @ down)
    level = slow - np.outer(slow @ down, down)
    lift -= gaussian_filter1d(lift, clip.rate_hz / rng.uniform(6, 12))  # The trunk's rocking goes with the pushes.
    values = clip.values - slow + np.outer(STANDARD_GRAVITY + lift, down) + rng.uniform(0, 0.06) * level
    jolts = gaussian_filter1d(rng.normal(size=values.shape), clip.rate_hz / rng.uniform(12, 30), axis=0)
    jolts *= np.sqrt(uniform_filter1d(lift**2, round(clip.rate_hz)).clip(0))[:, None] / jolts.std()
    values += (jolts - np.outer(jolts @ down, down)) * rng.uniform(0.3, 1.1, 3)
    labels: list[tuple[float, float, Activity]] = [
        (start, end, Activity.PUSHED if what == Activity.PROPULSION else what) for start, end, what in clip.labels
    ]
    return replace(clip, values=values, labels=labels)


def on_a_smooth_floor(clip: Clip, rng: Generator) -> Clip:
    """Little but the rise and fall of speed is left, as on a straight corridor or a treadmill."""
    down, slow = _down(clip), smoothed(clip, between(rng, 1.2, 4))
    movement = slow - gaussian_filter1d(slow, rng.uniform(0.3, 1) * clip.rate_hz, axis=0)
    level = movement - np.outer(movement @ down, down)
    forward = np.linalg.svd(level, full_matrices=False)[2][0]
    along = np.outer(level @ forward, forward)
    values = (
        STANDARD_GRAVITY * down + along + between(rng, 0.01, 0.6) * (clip.values - clip.values.mean(axis=0) - along)
    )
    return replace(clip, values=values)


def repeated(clip: Clip, seconds: float) -> Clip:
    """Whole cycles of a brief clip over and over, cut where it is most like its start."""
    values, like = clip.values, max(round(clip.rate_hz / 4), 3)
    seams = range(len(values) // 2, len(values) - like)
    seam = min(seams, key=lambda at: np.square(values[at : at + like] - values[:like]).sum())
    time_s = np.arange(0, seconds, 1 / round(clip.rate_hz))
    labels = [(0.0, seconds, what) for _, _, what in clip.labels[:1]]
    return replace(clip, time_s=time_s, values=values[np.arange(len(time_s)) % seam], labels=labels, runs=[])


def mixed_with(clip: Clip, other: Clip, gain: float) -> Clip:
    """With some of another clip's movement added, over and over."""
    movement = other.values - uniform_filter1d(other.values, round(2 * other.rate_hz), axis=0)
    added = at_times(replace(other, values=movement), other.time_s[0] + clip.time_s % np.ptp(other.time_s))
    return replace(clip, values=clip.values + gain * added)


def spliced(clips: list[Clip], rate_hz: float, rng: Generator, tilt_rad: float = 0) -> Clip:
    """One after another, as one sensor would record them, with gravity along the same axis give or take `tilt_rad`."""
    values, labels, at_s, before = [], [], 0.0, None
    for clip in clips:
        time_s = np.arange(clip.time_s[0], clip.time_s[-1], 1 / rate_hz)
        upright = Rotation.align_vectors([[0, 0, 1]], [_down(clip)])[0]
        turn = Rotation.from_rotvec([*rng.normal(0, tilt_rad, 2), rng.uniform(-3, 3)]) * upright
        own = turn.apply(at_times(clip, time_s))
        if before is not None:
            own += np.clip(1 - (time_s - time_s[0]) / (_FADE_S + 2 * tilt_rad), 0, 1)[:, None] * (before - own)
        shift_s, end_s = at_s - time_s[0], at_s + len(time_s) / rate_hz
        labels += [(max(start + shift_s, at_s), min(end + shift_s, end_s), what) for start, end, what in clip.labels]
        values.append(own)
        at_s, before = end_s, own[-1]
    joined = np.concatenate(values)
    return replace(
        clips[len(clips) // 2], time_s=np.arange(len(joined)) / rate_hz, values=joined, labels=labels, runs=[]
    )


def excerpt(clip: Clip, start_s: float, seconds: float) -> Clip:
    kept = slice(*np.searchsorted(clip.time_s, [start_s, start_s + seconds]))
    labels = [(max(start - start_s, 0), min(end - start_s, seconds), what) for start, end, what in clip.labels]
    labels = [label for label in labels if label[0] < label[1]]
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
