"""Which models and which calibration apply to a person on a day."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, TypeVar

import numpy as np
from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone
from numpy.typing import NDArray

from accounts.models import Placement, User
from analytics.energy.subject import Subject
from analytics.pipeline.plan import Model, Plan
from analytics.timeline.calendar import day_span
from analytics.timeline.seconds import Activity
from analytics.workbench import model_files
from analytics.workbench.descriptions import describe_model, model_changes
from analytics.workbench.models import Activation, Calibration, Dated
from ingestion import jobs
from ingestion.readers.streams import US_PER_S
from ingestion.samples import HOUR_S, Samples

__all__ = ["apply_registry", "describe_model", "model_changes"]

BUILT_IN = "built_in"  # Activated under this name, the built-in methods answer before the models behind them.
CORRECTION = ("active_scale", "active_offset_kcal_min")

Row = TypeVar("Row", bound=Dated)


def apply_registry(person: User, day: date, subject: Subject) -> tuple[Subject, Plan]:
    """Two queries, and a third for the day's sensors where any model is active."""
    model_files.forget_loaded()
    span = day_span(day, person.zone)
    plan = plan_for(person, span[1], span)
    calibration = holding(person.calibrations.defer("report"), span[1]).first()
    return calibrated(subject, calibration, plan) if calibration else subject, plan


def holding(rows: QuerySet[Row], day_end_s: int) -> QuerySet[Row]:
    """Those that hold on the day which ends then, the newest first."""
    return rows.filter(Q(end_s=None) | Q(end_s__gte=day_end_s), start_s__lt=day_end_s).order_by("-pk")


def plan_for(person: User, day_end_s: int, recorded: tuple[int, int]) -> Plan:
    """That day's models, for the sensors that recorded in the span: the person's own first, then the newest."""
    rows = Activation.objects.filter(Q(person=None) | Q(person=person))
    activations = list(holding(rows, day_end_s).select_related("version").defer("version__predictions"))
    sensors = _recording(person, *recorded) if activations else ""
    models: dict[str, Model] = {}
    for activation in sorted(activations, key=lambda each: each.person_id is None):
        if sensors not in activation.sensor_sets:
            continue
        if activation.name == BUILT_IN:
            break
        if activation.name not in models and (model := _model(activation)):
            models[activation.name] = _Guarded(activation.name, activation.pk, model)
    return Plan(tuple(models.values()))


def sensor_set(placements: Iterable[str]) -> str:
    among = set(placements)
    return "+".join(placement for placement in Placement.values if placement in among)


def energy_models(plan: Plan) -> list[str]:
    return [model.name for model in plan.models if model.target == "energy"]


def calibrated(subject: Subject, calibration: Calibration, plan: Plan) -> Subject:
    """The correction is of one model's error, so it is left out under another."""
    left_out = () if calibration.energy_models == energy_models(plan) else CORRECTION
    return replace(subject, **{k: v for k, v in calibration.values.items() if v is not None and k not in left_out})


def _recording(person: User, start_s: int, end_s: int) -> str:
    parts = person.parts.filter(hour_s__gt=start_s - HOUR_S, hour_s__lt=end_s)
    parts = parts.filter(last_us__gte=start_s * US_PER_S, first_us__lt=end_s * US_PER_S)
    return sensor_set(parts.values_list("placement", flat=True).distinct())


def _model(activation: Activation) -> Model | None:
    if activation.version is None:
        from analytics.training.published import PUBLISHED

        return PUBLISHED.get(activation.name)
    if activation.version.simulated and not settings.ACTIDOTE_DEMO:
        return None
    return model_files.load_cached(activation.version)


@dataclass(frozen=True)
class _Guarded:
    """A model that has no answer where it fails, so that the next best gives one."""

    name: str
    activation_id: int
    model: Model

    @property
    def target(self) -> Literal["activity", "energy", "intensity"]:
        return self.model.target

    @property
    def activities(self) -> frozenset[Activity]:
        return self.model.activities

    def predict(self, samples: Samples, start_s: int, end_s: int, subject: Subject) -> NDArray[np.float32]:
        try:
            return np.asarray(self.model.predict(samples, start_s, end_s, subject), np.float32).reshape(end_s - start_s)
        except Exception as error:
            if isinstance(error, OSError) or jobs.is_outage(error):  # The samples failed, and the job is tried again.
                raise
            jobs.log_failure(f"The model {self.name}", error)
            failure = f"It failed with {type(error).__name__} on {timezone.now():%Y-%m-%d at %H:%M} UTC."
            Activation.objects.filter(pk=self.activation_id).update(failure=failure)
            return np.full(end_s - start_s, np.nan, np.float32)
