"""The rows that a forest learns from: real clips, their variants, and simulation for what no recording shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from analytics.activity.features import features
from analytics.activity.learning import idealised, variants
from analytics.activity.learning.clips import Clip
from analytics.activity.learning.variants import between
from analytics.signal.grid import to_grid
from analytics.simulator import KINDS, Persona, Step, simulate
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S

_MARGIN_S = 10
_SIMULATED_PEOPLE = 40
_WRIST_VARIANTS = {"propulsion": 9, "clapping": 6, "folding_clothes": 5, "brushing_teeth": 2, "eating": 2}
_RECORDED_KINDS = ("housework", "table_tennis")  # Large, unsteady movements are learned from real folding of clothes.
# What a sensor at each placement cannot tell apart.
_SEEN_AS = {
    "chair": {Activity.DESK_WORK: Activity.REST, Activity.ARM_ACTIVITY: Activity.REST},
    "wrist": {Activity.PUSHED: Activity.REST},
}


@dataclass(frozen=True)
class Corpus:
    """`groups` holds, for each row, the person or surface that it was made from."""

    features: NDArray[np.float32]
    activity: NDArray[np.uint8]
    sources: NDArray[np.str_]
    groups: NDArray[np.str_]

    def without(self, groups: list[str]) -> "Corpus":
        kept = ~np.isin(self.groups, groups)
        return Corpus(self.features[kept], self.activity[kept], self.sources[kept], self.groups[kept])


def corpus(placement: str, real: list[Clip], seed: int, size: float = 1) -> Corpus:
    """`size` scales the number of variants and simulations."""
    rng = np.random.default_rng(seed)
    varied = _chair_variants if placement == "chair" else _wrist_variants
    clips = (*varied(real, rng, size), *_idealised(placement, rng, size), *_simulated(placement, rng, size))
    parts = []
    for clip in clips:
        grid = to_grid(clip.stream(), -_MARGIN_S, clip.seconds + _MARGIN_S)
        truth = np.pad(clip.truth(), _MARGIN_S)
        kept = grid.covered & (truth > 0) & (rng.random(len(truth)) < _share_kept(placement, clip))
        rows = np.count_nonzero(kept)
        groups = np.full(rows, clip.group)
        parts.append((features(placement, grid)[kept], truth[kept], np.full(rows, clip.source), groups))
    return Corpus(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _share_kept(placement: str, clip: Clip) -> float:
    """Neighbouring seconds differ little, so the rows go to what is hard to tell from propulsion."""
    if clip.source in ("idealised", "simulated"):
        return 0.6 if placement == "chair" else 0.18
    return 1 if placement == "chair" else 0.6 if clip.kind in _WRIST_VARIANTS else 0.2


def _has(clip: Clip, activity: Activity) -> bool:
    return any(label[2] == activity for label in clip.labels)


def _chair_variants(real: list[Clip], rng: Generator, size: float) -> Iterator[Clip]:
    for clip in real:
        yield clip
        passive, court = _has(clip, Activity.PUSHED), clip.source == "court"
        for _ in range(round(size * (100 if passive else 6 if court else 16))):
            gain = between(rng, 0.5, 1.8) if passive else between(rng, 0.45 if court else 0.7, 1.3)
            tempo = between(rng, 0.65 if court else 0.8, 1.2)
            variant = variants.restyled(clip, tempo, gain, between(rng, 0.3, 1.6), rng.random())
            if passive and rng.random() < 0.6:
                variant = variants.with_manoeuvres(variant, rng)
            if rng.random() < (0.4 if court else 0.1):
                variant = variants.on_rough_ground(variant, rng)
            yield variants.on_another_device(variant, rng)


def _wrist_variants(real: list[Clip], rng: Generator, size: float) -> Iterator[Clip]:
    for clip in real:
        yield clip
        for _ in range(round(size * _WRIST_VARIANTS.get(clip.kind, 1))):
            # Slow clapping is the nearest thing to pushing, and few people clapped slowly.
            tempo = between(rng, 0.5, 1.1) if clip.kind == "clapping" else between(rng, 0.8, 1.3)
            piece = variants.excerpt(clip, rng.uniform(0, 60), rng.uniform(20, 80)) if clip.source == "seated" else clip
            gain = between(rng, 0.75, 1.3)
            variant = variants.restyled(piece, tempo, gain, gain * between(rng, 0.7, 1.3), rng.random())
            yield variants.on_another_device(variant, rng)


def _idealised(placement: str, rng: Generator, size: float) -> Iterator[Clip]:
    for index in range(round(size * (200 if placement == "chair" else 80))):
        clips = [idealised.knocks(rng), idealised.even_pushing(placement, rng)]
        if placement == "chair" and index % 2 == 0:
            rolling = idealised.steady_rolling(rng)
            clips.append(variants.with_manoeuvres(rolling, rng) if index % 4 else rolling)
        yield from (variants.on_another_device(clip, rng) for clip in clips)
        if index % 8 == 0:
            yield idealised.noisy_stillness(rng)


def _simulated(placement: str, rng: Generator, size: float) -> Iterator[Clip]:
    for _ in range(round(size * _SIMULATED_PEOPLE)):
        seed = int(rng.integers(2**31))
        simulation = simulate(_script(placement, rng), 0, persona=Persona.random(seed), seed=seed)
        stream = simulation.stream(placement, rate_hz=int(rng.choice([10, 20, 25, 25, 50, 100])))
        activity = np.minimum(simulation.activity, Activity.PROPULSION.value)
        labels = [
            (float(start), float(end), _SEEN_AS[placement].get(what := Activity(activity[start]), what))
            for start, end in zip(*runs(activity), strict=True)
        ]
        yield Clip("simulated", "", stream.time_us / US_PER_S, stream.values.astype(np.float64), labels)


def _script(placement: str, rng: Generator) -> list[Step]:
    moves = (
        [Activity.PROPULSION] * 7
        + [Activity.PROPULSION_UPHILL]
        + [Activity.PUSHED] * (4 if placement == "chair" else 1)
    )
    stays = [Activity.REST, Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.ARM_ACTIVITY]
    script = []
    for move in rng.permutation(moves):
        stay = stays[rng.integers(len(stays))]
        seconds = rng.integers(8, 20) if placement == "chair" else rng.integers(20, 60)
        script.append(
            Step(
                stay, int(seconds), kind=str(rng.choice([kind for kind in KINDS[stay] if kind not in _RECORDED_KINDS]))
            )
        )
        script.append(Step(Activity(move), round(between(rng, 5 if move == Activity.PROPULSION else 15, 50))))
    return [*script, Step(Activity.REST, 10)]
