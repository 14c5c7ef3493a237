"""Plain signals. Stillness and knocks are learned from; even waves and plain vibration are not, and serve as checks."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from analytics.activity.learning.clips import Clip
from analytics.activity.learning.variants import between
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

_RATE_HZ = 50
_SECONDS = 40
_TIME_S = np.arange(_SECONDS * _RATE_HZ) / _RATE_HZ


def _clip(movement: NDArray[np.float64], labels: list[tuple[float, float, Activity]], rng: Generator) -> Clip:
    noise = rng.normal(0, between(rng, 0.003, 0.055) * (rng.random() < 0.85), movement.shape)
    values = movement + noise + [0, 0, STANDARD_GRAVITY]
    return Clip("idealised", "", _TIME_S, values, [(0, _SECONDS, Activity.REST), *labels])


def stillness(rng: Generator, seconds: float) -> Clip:
    time_s = _TIME_S[: round(seconds * _RATE_HZ)]
    values = rng.normal([0, 0, STANDARD_GRAVITY], between(rng, 0.004, 0.04), (len(time_s), 3))
    return Clip("idealised", "", time_s, values, [(0, seconds, Activity.REST)])


def knocks(rng: Generator) -> Clip:
    """Stillness, with up to four brief blows."""
    movement = np.zeros((len(_TIME_S), 3))
    for at_s in rng.uniform(0, _SECONDS, rng.integers(0, 5)):
        since_s, length_s = np.maximum(_TIME_S - at_s, 0), between(rng, 0.03, 1.2)
        ringing = np.sin(2 * np.pi * between(rng, 1.5, 15) * since_s) * np.exp(-2 * since_s / length_s)
        blow = ringing if rng.random() < 0.5 else (since_s > 0) & (since_s < length_s)
        movement += np.outer(blow, rng.normal(size=3) * rng.choice([0.1, 1], 3)) * between(rng, 0.5, 20)
    return _clip(movement, [], rng)


def noisy_stillness(rng: Generator) -> Clip:
    """A poor sensor at a high rate. At a low rate, this much noise could not be told from rolling."""
    return _clip(rng.normal(0, between(rng, 0.04, 0.12), (len(_TIME_S), 3)), [], rng)


def even_pushing(placement: str, rng: Generator) -> Clip:
    """One wave for each push, for a few seconds or throughout."""
    seconds = rng.choice([rng.uniform(4, 8), rng.uniform(8, 25), 2 * _SECONDS])
    start_s = (_SECONDS - seconds) / 2 + rng.uniform(-3, 3)
    phase = 2 * np.pi * between(rng, 0.55, 2.0 if placement == "chair" else 1.5) * (_TIME_S - start_s)
    phase += rng.choice([0, rng.uniform(0, 2 * np.pi)])
    wave = np.sin(phase) + rng.choice([0, rng.uniform(0, 0.5)]) * np.sin(2 * phase + rng.uniform(0, 2 * np.pi))
    movement = np.zeros((len(_TIME_S), 3))
    if placement == "chair":
        movement[:, 0] = between(rng, 0.35, 7) * wave
        movement[:, 2] = rng.choice([0, 0.15]) * movement[:, 0]
        movement += rng.normal(size=movement.shape) * between(rng, 0.03, 1.5) * (rng.random() < 0.5)
    else:
        size = between(rng, 3, 10)
        movement[:, 0] = size * wave
        movement[:, 2] = size * rng.uniform(0, 0.8) * np.sin(phase + rng.uniform(0, 2 * np.pi))
    movement *= ((start_s <= _TIME_S) & (start_s + seconds > _TIME_S))[:, None]
    return _clip(movement, [(start_s, start_s + seconds, Activity.PROPULSION)], rng)


def steady_rolling(rng: Generator) -> Clip:
    """Vibration with no rhythm in it."""
    start_s, end_s = rng.uniform(-15, 15), rng.uniform(25, 55)
    shake = rng.normal(size=(len(_TIME_S), 3)) * [1, 1, rng.uniform(1, 2.5)] * between(rng, 0.25, 1.5)
    if rng.random() < 0.6:  # On a hard, even floor nearly all of it is quick.
        shake -= rng.uniform(0.7, 1) * gaussian_filter1d(shake, 1.2, axis=0)
    shake *= ((start_s <= _TIME_S) & (end_s > _TIME_S))[:, None]
    return _clip(shake, [(start_s, end_s, Activity.PUSHED)], rng)
