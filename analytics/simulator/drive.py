"""How the chair travels during one moving step: speed, pushes, turns and slope."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from analytics.simulator.persona import Persona, Traits
from analytics.simulator.script import SURFACES, Step, Surface
from analytics.simulator.shapes import MODEL_HZ, Curve, clock, ease, eased, hump, moments, stamp, wander
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

HALF_TRACK_M = 0.28


@dataclass(frozen=True)
class Manner:
    pace: float  # Times the person's own speed.
    quickness: float  # Times their own cadence.
    irregularity: float
    coast_chance: float
    turns_per_min: float
    turn_rad_s: float


MANNERS = {
    "steady": Manner(1.0, 1.0, 0.06, 0.03, 0.7, 0.6),
    "everyday": Manner(0.5, 0.85, 0.17, 0.10, 5.0, 0.9),
    "sport": Manner(1.5, 1.9, 0.15, 0.06, 20.0, 2.2),
    "attendant": Manner(1.0, 1.0, 0.05, 0.0, 2.0, 0.5),
    "motor": Manner(1.0, 1.0, 0.02, 0.0, 1.5, 0.4),
}


@dataclass(frozen=True)
class Drive:
    speed_m_s: Curve
    yaw_rad_s: Curve
    slope_rad: Curve
    surface: Surface
    strokes_s: NDArray[np.float64]  # A row a push: the hand takes the rim, lets go, and is back for the next.
    gait_rad: Curve | None  # A full turn for each of an attendant's footfalls.

    @property
    def wheel_m_s(self) -> Curve:
        """At the right wheel, which carries the sensor."""
        return self.speed_m_s + HALF_TRACK_M * self.yaw_rad_s


def drive(
    step: Step, kind: str, persona: Persona, traits: Traits, rng: Generator, before: Drive | None, stops: bool
) -> Drive:
    """`before` is the drive that this one carries on from, and `stops` says that the chair ends at rest."""
    n, manner = step.seconds * MODEL_HZ, MANNERS[kind]
    uphill = step.activity == Activity.PROPULSION_UPHILL
    slope_deg = step.slope_deg if step.slope_deg is not None else rng.uniform(3, 6) * uphill
    surface = SURFACES[step.surface or ("smooth", "smooth", "carpet", "concrete")[rng.integers(4)]]
    entry_m_s = float(before.speed_m_s[-1]) if before else 0.0
    t, strokes_s, gait_rad = clock(n), np.empty((0, 3)), None
    if step.activity == Activity.PUSHED:
        speed, gait_rad = _pushed(step, kind, rng, entry_m_s)
    else:
        speed, strokes_s = _propelled(step, manner, persona, traits, rng, entry_m_s, slope_deg, surface, stops)
    if stops:
        speed *= ease((t[-1] - t) / min(0.7 + 0.6 * float(speed[-MODEL_HZ]), step.seconds / 3))
    ends = ease(t / 0.8) * ease((t[-1] - t) / 0.8)
    entry_rad = float(before.slope_rad[-1]) if before else 0.0
    slope = entry_rad + (float(np.radians(slope_deg)) - entry_rad) * ease(t / 1.2)
    if stops:
        slope *= ease((t[-1] - t) / 1.2)
    yaw = _turns(step, manner, rng, speed) * ends
    return Drive(speed, yaw, slope, surface, strokes_s, gait_rad)


def _pushed(step: Step, kind: str, rng: Generator, entry_m_s: float) -> tuple[Curve, Curve | None]:
    n, target = step.seconds * MODEL_HZ, step.speed_m_s or rng.uniform(0.6, 1.4)
    started = ease(clock(n) / rng.uniform(1.5, 3))
    cruise = target * (1 + MANNERS[kind].irregularity * wander(rng, n, 2.5)[0])
    gait_rad = None
    if kind == "attendant":
        footfalls_hz = (step.cadence_hz or rng.uniform(1.15, 1.35) + 0.5 * target) * (1 + 0.03 * wander(rng, n, 2)[0])
        gait_rad = (2 * np.pi * np.cumsum(footfalls_hz, dtype=np.float64) / MODEL_HZ % (4 * np.pi)).astype(np.float32)
        surge = rng.uniform(0.008, 0.03) * (1 + 0.3 * wander(rng, n, 1)[0])
        cruise += surge * (np.sin(gait_rad) + 0.5 * np.sin(gait_rad / 2) + 0.15 * np.sin(2 * gait_rad + 1))
    return entry_m_s + (cruise - entry_m_s) * started, gait_rad


def _propelled(
    step: Step,
    manner: Manner,
    persona: Persona,
    traits: Traits,
    rng: Generator,
    speed: float,
    slope_deg: float,
    surface: Surface,
    stops: bool,
) -> tuple[Curve, NDArray[np.float64]]:
    """Speed rises while the hand is on the rim and falls until it is back, a stroke at a time."""
    climb = max(slope_deg, 0.0)
    target = step.speed_m_s or persona.speed_m_s * manner.pace * rng.lognormal(0, 0.15) / (1 + 0.14 * climb)
    cadence_hz = step.cadence_hz or persona.cadence_hz * manner.quickness * rng.lognormal(0, 0.1)
    drag_m_s2 = STANDARD_GRAVITY * (surface.rolling_resistance + float(np.radians(climb)))
    coast_chance = 0.0 if climb > 2 or step.cadence_hz else 0.5 if slope_deg < -1 else manner.coast_chance
    swing_m_s = traits.ripple * rng.lognormal(0, 0.2) * (0.07 + 0.1 * target)
    arc_m = traits.arc_rad * persona.wheel_diameter_m / 2
    now, drift, last_s = 0.1, 0.0, step.seconds - (0.8 if stops else 0.05)
    times, speeds, strokes = [0.0, now], [speed, speed], []
    while now < last_s:
        timing, effort, mood = rng.standard_normal(3).tolist()
        drift = 0.85 * drift + 0.5 * manner.irregularity * mood
        cycle_s = float(np.exp(manner.irregularity * timing)) / cadence_hz * (1.25 if speed < target / 3 else 1)
        push_s = max(min(arc_m / max(speed, 0.1), (0.5 + 0.025 * climb) * cycle_s), 0.25 * cycle_s)
        if now + push_s > last_s:
            break
        loss = min((swing_m_s + 0.8 * drag_m_s2 * (cycle_s - push_s)) * (1 + 2 * manner.irregularity * effort), target)
        loss = max(loss, 0.05)
        wanted = target * (1 + drift) + loss / 2 - speed
        speed += max(min(0.4 * loss + 0.6 * wanted, loss + 0.3 * manner.pace + 0.2), 0.5 * loss)
        strokes.append((now, now + push_s, now + cycle_s))
        times += [now + push_s, now + cycle_s]
        speeds += [speed, speed := max(speed - loss, 0.05)]
        now += cycle_s
        if rng.random() < coast_chance:
            coast_s = rng.uniform(0.6, 2.5)
            now += coast_s
            times[-1] = now
            speeds[-1] = speed = max(speed - drag_m_s2 * coast_s * (slope_deg >= -1), 0.5 * speed)
    n = step.seconds * MODEL_HZ
    # A still trunk leaves a sawtooth; one that swings with the stroke rounds it.
    rounding = rng.uniform(0.1, 0.8)
    curve = rounding * eased(n, times, speeds) + (1 - rounding) * np.interp(clock(n), times, speeds).astype(np.float32)
    unsteadiness = swing_m_s * (0.05 * wander(rng, n, 0.08)[0] + 0.1 * wander(rng, n, 0.24)[0])
    return curve + unsteadiness * np.minimum(curve * 3, 1) * ease(clock(n) / 0.3), np.array(strokes).reshape(-1, 3)


def _turns(step: Step, manner: Manner, rng: Generator, speed_m_s: Curve) -> Curve:
    n, per_min = len(speed_m_s), manner.turns_per_min if step.turns_per_min is None else step.turns_per_min
    yaw = manner.turn_rad_s * (0.1 * wander(rng, n, 1)[0] + 0.025 * wander(rng, n, 0.24)[0])
    for turn_s in (1.6, 3.2):
        starts = moments(rng, n, per_min / 2)
        sizes = manner.turn_rad_s * rng.uniform(0.5, 1.4, len(starts)) * rng.choice([-1, 1], len(starts))
        stamp(yaw, starts, sizes, hump(turn_s))
    limit = np.minimum(speed_m_s * 2.5, 3.5 / np.maximum(speed_m_s, 1)) + np.float32(1e-3)
    return limit * np.tanh(yaw / limit)
