"""Which models run for a person, ahead of the built-in forests and the published equations."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity
from ingestion.samples import Samples

SAMPLE_REACH_S = 120  # What is measured of a second depends on no sample further from it than this.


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
    """For each second and target the first model with an answer is used, and failing all the built-in method."""

    models: tuple[Model, ...] = ()


BUILT_IN = Plan()
