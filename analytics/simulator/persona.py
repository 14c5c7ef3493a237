"""A simulated person: their body, their way of pushing and their habits."""

from dataclasses import dataclass

import numpy as np

from analytics.simulator.script import EXERCISES

# Boninger's four ways of bringing the hand back: how far it leaves the rim (above it if positive), and how far it
# first rises above and then dips below it.
STROKES = {"semicircular": (-0.09, 0.0), "single_loop": (0.07, 0.0), "double_loop": (-0.01, 0.035), "arc": (0.015, 0.0)}


@dataclass(frozen=True)
class Persona:
    """`seed` fixes what no field gives: stroke pattern, reach, fidgeting, economy and the chair's camber."""

    seed: int = 0
    mass_kg: float = 75.0
    wheel_diameter_m: float = 0.6
    speed_m_s: float = 1.1  # At their own pace on the flat; indoors they go about half as fast.
    cadence_hz: float = 1.0
    resting_bpm: float = 70.0
    max_bpm: float = 180.0
    wake_hour: float = 7.5
    worn_hours: float = 14.0
    bouts_per_day: float = 90.0  # Sonenblum 2012.
    outings_per_day: float = 1.0
    pushed_share: float = 0.05  # Of bouts and outings.
    uphill_share: float = 0.15  # Of an outing's stretches.
    desk_hours: float = 4.0
    exercise_days: tuple[int, ...] = (0, 3)  # Monday is 0.
    exercise: str = "weights"  # A kind of arm activity, or "sport" on a court.
    exercise_minutes: float = 30.0
    off_chance: float = 0.3  # That the sensors lie unused for an hour or two of a day.
    stroke: str | None = None  # One of `STROKES`.
    rides_per_day: float = 0.0  # Each there and back.
    walks_per_day: float = 0.0
    worn_at_night: bool = False  # The day then runs from midnight to midnight, and `worn_hours` are those awake.

    @classmethod
    def random(cls, seed: int) -> "Persona":
        rng = np.random.default_rng([seed, 0])
        return cls(
            seed=seed,
            mass_kg=round(rng.uniform(52, 105), 1),
            speed_m_s=rng.uniform(0.7, 1.6),
            cadence_hz=rng.uniform(0.7, 1.3),
            resting_bpm=rng.uniform(55, 82),
            max_bpm=rng.uniform(135, 195),
            wake_hour=rng.uniform(6, 9),
            worn_hours=rng.uniform(12, 14.5),
            bouts_per_day=rng.uniform(50, 130),
            outings_per_day=rng.uniform(0.2, 2),
            pushed_share=rng.uniform(0, 0.55) ** 2,
            uphill_share=rng.uniform(0, 0.3),
            desk_hours=rng.uniform(1, 6),
            exercise_days=tuple(sorted(rng.permutation(7)[: rng.integers(5)].tolist())),
            exercise=EXERCISES[rng.integers(len(EXERCISES))],
            exercise_minutes=rng.uniform(20, 50),
        )


@dataclass(frozen=True)
class Traits:
    """What follows from a persona's seed."""

    contact_rad: float  # Where the hand takes the rim, behind its top.
    arc_rad: float
    loop_m: float  # How far the hand leaves the rim on its way back: above it if positive.
    figure_of_eight_m: float
    shoulder_m: float  # Above the axle.
    ripple: float  # How much the trunk's swing adds to the rise and fall of speed.
    rattle: float  # Of casters and frame, in m/s² at 1 m/s.
    restlessness: float
    economy: float
    camber_rad: float

    @classmethod
    def of(cls, persona: Persona) -> "Traits":
        rng = np.random.default_rng([persona.seed, 1])
        drawn = list(STROKES)[rng.integers(len(STROKES))]
        loop_m, figure_of_eight_m = STROKES[persona.stroke or drawn]
        size = rng.uniform(0.6, 1.3)
        return cls(
            contact_rad=rng.uniform(0.1, 0.55),
            arc_rad=rng.uniform(1.0, 1.6),
            loop_m=loop_m * size,
            figure_of_eight_m=figure_of_eight_m * size,
            shoulder_m=rng.uniform(0.66, 0.76),
            ripple=rng.uniform(0.7, 1.3),
            rattle=rng.lognormal(-1.9, 0.7),
            restlessness=rng.uniform(0.6, 1.5),
            economy=rng.uniform(0.85, 1.15),
            camber_rad=rng.uniform(0, 0.08),
        )
