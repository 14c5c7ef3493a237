"""Simulated energy cost and heart rate, from mechanics and round figures and not from the product's equations."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from analytics.simulator.persona import Persona
from analytics.simulator.scene import Scene, generator
from analytics.simulator.shapes import MODEL_HZ, Curve, moments, wander
from ingestion.readers.streams import STANDARD_GRAVITY

REST_KCAL_KG_H = 0.95
PEAK_TIMES_REST = 8.0
CHAIR_KG = 13.0
KCAL_MIN_PER_W = 60 / 4184
ROLLING_EFFICIENCY, CLIMBING_EFFICIENCY = 0.14, 0.22
HEART_LAG_S = 25
TIMES_REST = {
    **{"absent": 0.0, "off": 0.0, "still": 1.0, "fidget": 1.05, "attendant": 1.1, "motor": 1.1},
    **{"typing": 1.15, "writing": 1.15, "phone": 1.1, "eating": 1.5},
    **{"weights": 2.6, "bands": 2.4, "arm_crank": 4.0, "housework": 2.1, "transfer": 3.1, "table_tennis": 2.8},
    **{"car": 1.1, "bus": 1.05, "train": 1.05, "walking": 2.8, "asleep": 1.0},
}


def rest_kcal_min(persona: Persona) -> float:
    return REST_KCAL_KG_H * persona.mass_kg / 60


def kcal_min(scene: Scene) -> Curve:
    """For each second of the scene."""
    rest, seconds, drive = rest_kcal_min(scene.persona), scene.step.seconds, scene.drive
    if drive is None or scene.kind in TIMES_REST:
        times = TIMES_REST[scene.kind]
        if times > 1:
            times = 1 + (times - 1) * scene.traits.economy * generator(scene.seed, "effort").lognormal(0, 0.12)
        return np.full(seconds, rest * times, np.float32)
    carrying_w = (scene.persona.mass_kg + CHAIR_KG) * STANDARD_GRAVITY * drive.speed_m_s
    load = drive.surface.rolling_resistance / ROLLING_EFFICIENCY + np.sin(drive.slope_rad) / CLIMBING_EFFICIENCY
    work = np.maximum(carrying_w * load, 0).reshape(seconds, MODEL_HZ).mean(axis=1) * KCAL_MIN_PER_W
    swinging_arms = rest * len(drive.strokes_s) / seconds
    return np.minimum(rest + (work + swinging_arms) * scene.traits.economy, PEAK_TIMES_REST * rest)


def heart_rate_bpm(persona: Persona, energy_kcal_min: Curve, rng: Generator) -> Curve:
    """For each second; it trails the effort."""
    n, rest = len(energy_kcal_min), rest_kcal_min(persona)
    reserve = np.maximum(energy_kcal_min / rest - 1, 0) / (PEAK_TIMES_REST - 1)
    lag = np.exp(-np.arange(6 * HEART_LAG_S) / HEART_LAG_S)
    bpm = persona.resting_bpm + (persona.max_bpm - persona.resting_bpm) * np.convolve(reserve, lag / lag.sum())[:n]
    for size_bpm, knot_s in ((1.2, 4), (2.0, 60), (2.5, 1200)):
        bpm += size_bpm * wander(rng, n, knot_s / MODEL_HZ)[0]
    return np.rint(np.minimum(bpm, persona.max_bpm)).astype(np.float32)


def heart_rate_holes(n: int, rng: Generator) -> NDArray[np.bool_]:
    """The seconds in which a strap has lost contact: a few minutes, every three hours or so."""
    holes = np.zeros(n, bool)
    for start in moments(rng, n * MODEL_HZ, 1 / 180) // MODEL_HZ:
        holes[start : start + rng.integers(20, 300)] = True
    return holes
