"""The rows that a forest learns from: real clips, their variants, and simulation for what no recording shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from analytics.activity.forest import placement_features
from analytics.activity.learning import idealised, variants
from analytics.activity.learning.clips import Clip
from analytics.activity.learning.variants import between
from analytics.signal.grid import to_grid
from analytics.simulator import KINDS, Persona, Step, simulate
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S

_MARGIN_S = 10
_SIMULATED_PEOPLE = 60
# What a sensor at each placement cannot tell apart.
_SEEN_AS = {
    "chair": {Activity.DESK_WORK: Activity.REST, Activity.ARM_ACTIVITY: Activity.REST},
    "wrist": {Activity.PUSHED: Activity.REST},
}


@dataclass(frozen=True)
class Corpus:
    """`groups` holds, for each row, the one or two people or surfaces that it was made from."""

    features: NDArray[np.float32]
    activity: NDArray[np.uint8]
    sources: NDArray[np.str_]
    groups: NDArray[np.str_]

    def without(self, groups: list[str]) -> "Corpus":
        kept = ~np.isin(self.groups, groups).any(axis=1)
        return Corpus(self.features[kept], self.activity[kept], self.sources[kept], self.groups[kept])


def corpus(placement: str, real: list[Clip], seed: int, size: float = 1) -> Corpus:
    """`size` scales the number of variants and simulations."""
    rng = np.random.default_rng(seed)
    varied = _chair_variants if placement == "chair" else _wrist_variants
    clips = (*varied(real, rng, size), *_idealised(placement, rng, size), *_simulated(placement, rng, size))
    parts = []
    for clip, other_group in clips:
        grid = to_grid(clip.stream(), -_MARGIN_S, clip.seconds + _MARGIN_S)
        truth = np.pad(clip.truth(), _MARGIN_S)
        kept = grid.covered & (truth > 0)
        if clip.source in ("seated", "idealised") or (clip.source, placement) == ("simulated", "wrist"):
            kept &= rng.random(len(kept)) < 0.5  # Neighbouring seconds of these differ little.
        rows = np.count_nonzero(kept)
        groups = np.tile([clip.group, other_group], (rows, 1))
        parts.append((placement_features(placement, grid)[kept], truth[kept], np.full(rows, clip.source), groups))
    return Corpus(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _has(clip: Clip, activity: Activity) -> bool:
    return any(label[2] == activity for label in clip.labels)


def _chair_variants(real: list[Clip], rng: Generator, size: float) -> Iterator[tuple[Clip, str]]:
    for clip in real:
        yield clip, ""
        passive, court = _has(clip, Activity.PUSHED), clip.source == "court"
        for _ in range(round(size * (70 if passive else 8 if court else 24))):
            gain = between(rng, 0.6, 1.8) if passive else between(rng, 0.45 if court else 0.7, 1.3)
            tempo = between(rng, 0.65 if court else 0.8, 1.2)
            variant = variants.restyled(clip, tempo, gain, between(rng, 0.3, 1.6), rng.random())
            if rng.random() < (0.4 if court else 0.1):
                variant = variants.on_rough_ground(variant, rng)
            yield variants.on_another_device(variant, rng), ""


def _wrist_variants(real: list[Clip], rng: Generator, size: float) -> Iterator[tuple[Clip, str]]:
    pushing = [clip for clip in real if _has(clip, Activity.PROPULSION)]
    seated = [clip for clip in real if clip.source == "seated"]
    for clip in real:
        yield clip, ""
        court = clip.source == "court"
        for _ in range(round(size * (14 if court else 4))):
            # A wrist swings further than the upper arm, and everyday pushing is slower than a trial on a court.
            gain, tempo = between(rng, 0.65 if court else 0.8, 1.5), between(rng, 0.7 if court else 0.8, 1.2)
            variant = variants.restyled(clip, tempo, gain, gain * between(rng, 0.6, 1.4), rng.random())
            if not court and rng.random() < 0.3:
                variant = variants.excerpt(variant, rng.uniform(0, 60), rng.uniform(10, 40))
            yield variants.on_another_device(variant, rng), ""
    for _ in range(round(size * 400)):
        background = variants.excerpt(seated[rng.integers(len(seated))], rng.uniform(0, 80), 30)
        yield variants.with_short_bout(background, pushing[rng.integers(len(pushing))], rng), background.group


def _idealised(placement: str, rng: Generator, size: float) -> Iterator[tuple[Clip, str]]:
    for index in range(round(size * 300)):
        clips = [idealised.knocks(rng), idealised.even_pushing(placement, rng)]
        if placement == "chair" and index % 3 == 0:
            clips.append(idealised.steady_rolling(rng))
        yield from ((variants.on_another_device(clip, rng), "") for clip in clips)


def _simulated(placement: str, rng: Generator, size: float) -> Iterator[tuple[Clip, str]]:
    for _ in range(round(size * _SIMULATED_PEOPLE)):
        seed = int(rng.integers(2**31))
        simulation = simulate(_script(placement, rng), 0, persona=Persona.random(seed), seed=seed)
        stream = simulation.stream(placement, rate_hz=int(rng.choice([10, 20, 25, 25, 50, 100])))
        activity = np.minimum(simulation.activity, Activity.PROPULSION.value)
        labels = [
            (float(start), float(end), _SEEN_AS[placement].get(what := Activity(activity[start]), what))
            for start, end in zip(*runs(activity), strict=True)
        ]
        yield Clip("simulated", "", stream.time_us / US_PER_S, stream.values.astype(np.float64), labels), ""


def _script(placement: str, rng: Generator) -> list[Step]:
    moves = (
        [Activity.PROPULSION] * 5
        + [Activity.PROPULSION_UPHILL]
        + [Activity.PUSHED] * (4 if placement == "chair" else 1)
    )
    stays = [Activity.REST, Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.ARM_ACTIVITY]
    script = []
    for move in rng.permutation(moves):
        stay = stays[rng.integers(len(stays))]
        seconds = rng.integers(10, 30) if placement == "chair" else rng.integers(25, 90)
        script.append(Step(stay, int(seconds), kind=str(rng.choice(KINDS[stay]))))
        script.append(Step(Activity(move), round(between(rng, 5 if move == Activity.PROPULSION else 15, 50))))
    return [*script, Step(Activity.REST, 10)]
