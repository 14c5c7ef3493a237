"""A script with everything that it left open decided."""

from collections.abc import Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from analytics.simulator.drive import Drive, drive
from analytics.simulator.persona import Persona, Traits
from analytics.simulator.script import KINDS, MOVING, Step
from analytics.simulator.shapes import MODEL_HZ


def generator(seed: Sequence[int], purpose: str) -> np.random.Generator:
    """Each purpose draws from a sequence of its own, so rendering one sensor never changes another."""
    return np.random.default_rng([*seed, crc32(purpose.encode())])


@dataclass(frozen=True)
class Scene:
    step: Step
    kind: str
    start_s: int
    seed: tuple[int, ...]
    persona: Persona
    traits: Traits
    drive: Drive | None
    travelled_m: float  # By the right wheel, before this scene.
    arm_rad: tuple[tuple[float, float], tuple[float, float]]  # The forearm's pitch and roll, at the start and end.

    @property
    def end_s(self) -> int:
        return self.start_s + self.step.seconds

    @property
    def n(self) -> int:
        return self.step.seconds * MODEL_HZ


def stage(script: Sequence[Step], start_s: int, persona: Persona, seed: int) -> list[Scene]:
    rng, traits = generator((persona.seed, seed), "script"), Traits.of(persona)
    arms = [(pitch, roll) for pitch, roll in rng.normal((-0.3, 0.4), 0.25, (len(script) + 1, 2)).tolist()]
    scenes, travelled_m = [], 0.0
    last: Drive | None = None
    for index, step in enumerate(script):
        kinds, moving = KINDS[step.activity], step.activity in MOVING
        kind = step.kind or kinds[0 if moving else rng.integers(len(kinds))]
        stops = index + 1 == len(script) or script[index + 1].activity not in MOVING
        last = drive(step, kind, persona, traits, rng, last, stops) if moving else None
        own_seed, arm_rad = (persona.seed, seed, index), (arms[index], arms[index + 1])
        scenes.append(Scene(step, kind, start_s, own_seed, persona, traits, last, travelled_m, arm_rad))
        start_s += int(step.seconds)
        if last:
            travelled_m += float(last.wheel_m_s.sum(dtype=np.float64)) / MODEL_HZ
    return scenes
