"""Simulated clips, for what no recording shows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from analytics.activity.learning.clips import Clip
from analytics.activity.learning.variants import between
from analytics.simulator import KINDS, Persona, Step, simulate
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S

STROKES = "strokes"
_RATES_HZ = (10, 20, 25, 25, 50, 50, 100)
# What a sensor at each placement cannot tell apart.
_SEEN_AS = {
    "chair": {Activity.DESK_WORK: Activity.REST, Activity.ARM_ACTIVITY: Activity.REST, Activity.WALKING: Activity.REST},
    "wrist": {Activity.PUSHED: Activity.REST, Activity.VEHICLE: Activity.REST},
}


def days(placement: str, rng: Generator, people: int) -> Iterator[Clip]:
    """A few minutes of everything, for each of some random people."""
    for _ in range(people):
        yield _clip(placement, _script(placement, rng), Persona.random(int(rng.integers(2**31))), rng)


def strokes(rng: Generator, people: int) -> Iterator[Clip]:
    """A bout of each of some random people as their wrist feels it, in all four stroke patterns."""
    for _ in range(people):
        persona = replace(Persona.random(int(rng.integers(2**31))), wheel_diameter_m=rng.uniform(0.54, 0.66))
        activity = Activity.PROPULSION_UPHILL if rng.random() < 0.1 else Activity.PROPULSION
        kind = (
            "steady"
            if activity == Activity.PROPULSION_UPHILL
            else str(rng.choice(KINDS[activity], p=[0.6, 0.35, 0.05]))
        )
        yield _clip("wrist", [Step(activity, round(between(rng, 6, 50)), kind=kind)], persona, rng)


def _clip(placement: str, script: list[Step], persona: Persona, rng: Generator) -> Clip:
    simulation = simulate(script, 0, persona=persona, seed=persona.seed)
    stream = simulation.stream(placement, rate_hz=int(rng.choice(_RATES_HZ)))
    activity, seen_as = simulation.activity, _SEEN_AS[placement] | {Activity.PROPULSION_UPHILL: Activity.PROPULSION}
    labels = [
        (float(start), float(end), seen_as.get(what := Activity(activity[start]), what))
        for start, end in zip(*runs(activity), strict=True)
    ]
    return Clip("simulated", "", stream.time_us / US_PER_S, stream.values.astype(np.float64), labels)


def _script(placement: str, rng: Generator) -> list[Step]:
    chair = placement == "chair"
    moves = [Activity.PROPULSION] * (7 if chair else 2) + [Activity.PUSHED] * (4 if chair else 1)
    moves += [Activity.PROPULSION_UPHILL, Activity.VEHICLE] if chair else [Activity.WALKING, Activity.VEHICLE]
    stays = [Activity.REST, Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.ARM_ACTIVITY]
    script = []
    for move in map(Activity, rng.permutation(moves)):
        stay = stays[rng.integers(len(stays))]
        script.append(Step(stay, int(rng.integers(10, 40) if chair else rng.integers(30, 80))))
        seconds = between(rng, 5 if move == Activity.PROPULSION else 15, 50) * (
            3 if chair and move == Activity.VEHICLE else 1
        )
        script.append(Step(move, round(seconds), kind=str(rng.choice(KINDS[move][:2]))))
    return [*script, Step(Activity.REST, 10)]
