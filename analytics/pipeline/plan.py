"""Which models run for a person, ahead of the built-in classifiers and the published equations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity, Source
from ingestion.samples import Samples

SAMPLE_REACH_S = 120  # What is measured of a second depends on no sample further from it than this.
# Below these a frame misses the vibration of rolling, a wrist the shape of a stroke, and a wheel its turning.
ENOUGH_HZ = {"chair": 28, "wrist": 19, "wheel": 19}
_PLACEMENTS = {"chair": Source.CHAIR, "wrist": Source.WRIST, "wheel": Source.WHEEL | Source.FORCE}
EVERY_SET = frozenset("+".join(among) for size in (1, 2, 3) for among in combinations(_PLACEMENTS, size))


class Model(Protocol):
    """A trained model or a published equation, as the pipeline runs it."""

    @property
    def name(self) -> str:
        """Recorded in the timeline; no two versions share one."""

    @property
    def target(self) -> Literal["activity", "energy", "intensity"]: ...

    @property
    def activities(self) -> frozenset[Activity]:
        """The activities in which an energy or intensity model is used."""

    def predict(self, samples: Samples, start_s: int, end_s: int, subject: Subject) -> NDArray[np.float32]:
        """For each second an `Activity`, total kcal/min or an `Intensity`; NaN where it lacks a sensor or a value."""


@dataclass(frozen=True)
class Plan:
    """For each second and target the first model with an answer is used, and failing all the built-in method.

    A set of sensors, such as "chair+wrist", names the placements that recorded a second. `sensor_sets` keeps a model,
    by its name, to the seconds with one of those sets. In the seconds with one of `papers_energy`, equations 4 and 5
    and the table take the place of the energy from power.
    """

    models: tuple[Model, ...] = ()
    sensor_sets: Mapping[str, frozenset[str]] = field(default_factory=dict, hash=False)
    papers_energy: frozenset[str] = frozenset()
    corrected_methods: frozenset[str] | None = None  # Those that the subject's correction was fitted to; None for all.

    @property
    def digest_facts(self) -> list[object]:
        """All of the plan that a result depends on."""
        models = [(model.name, sorted(self.sensor_sets.get(model.name, EVERY_SET))) for model in self.models]
        return [models, sorted(self.papers_energy), self.corrected_methods and sorted(self.corrected_methods)]

    def applies(self, model: Model, sources: NDArray[np.uint8]) -> NDArray[np.bool_]:
        return recorded_by(self.sensor_sets.get(model.name, EVERY_SET), sources)


BUILT_IN = Plan()
PAPERS = Plan(papers_energy=EVERY_SET)


def recorded_by(sensor_sets: frozenset[str], sources: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Whether the sensors of each second are one of these sets."""
    names = ("+".join(name for name, bits in _PLACEMENTS.items() if each & bits) for each in range(2 ** len(Source)))
    return np.array([name in sensor_sets for name in names])[sources]
