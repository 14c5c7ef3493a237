"""Days added up into weeks and other periods."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from analytics.energy.intensity import SCI_BANDS
from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import ACTIVITIES, INTENSITIES, DaySummary

VALID_WEEK_DAYS = 4


@dataclass(frozen=True)
class PeriodSummary:
    """Totals take in every day with data. `valid_day_mean` takes in valid days only, and is None without one."""

    start: date
    end: date  # Included.
    days_with_data: int
    valid_days: int
    valid: bool  # At least four valid days in seven.
    coverage: float
    recorded_minutes: float
    worn_minutes: float
    self_reported_minutes: float
    kcal: float
    active_kcal: float
    pushes: int
    bouts: int
    minutes: dict[str, float]
    sci_minutes: dict[str, float]
    activity_minutes: dict[str, float]
    distance_m: float | None
    valid_day_mean: dict[str, float] | None

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"start": self.start.isoformat(), "end": self.end.isoformat()}


def period(days: Iterable[DaySummary], start: date, end: date) -> PeriodSummary:
    inside = [day for day in days if start <= day.date <= end]
    valid = [day for day in inside if day.valid]
    length = (end - start).days + 1
    distances = [day.distance_m for day in inside if day.distance_m is not None]
    return PeriodSummary(
        start=start,
        end=end,
        days_with_data=len(inside),
        valid_days=len(valid),
        valid=len(valid) * 7 >= VALID_WEEK_DAYS * length,
        coverage=round(sum(day.coverage for day in inside) / length, 4),
        recorded_minutes=sum(day.recorded_minutes for day in inside),
        worn_minutes=sum(day.worn_minutes for day in inside),
        self_reported_minutes=sum(day.self_reported_minutes for day in inside),
        kcal=round(sum(day.kcal for day in inside), 4),
        active_kcal=round(sum(day.active_kcal for day in inside), 4),
        pushes=sum(day.pushes for day in inside),
        bouts=sum(day.bouts for day in inside),
        minutes={name: sum(day.minutes[name] for day in inside) for name in INTENSITIES},
        sci_minutes={name: sum(day.sci_minutes[name] for day in inside) for name in SCI_BANDS},
        activity_minutes={name: sum(day.activity_minutes[name] for day in inside) for name in ACTIVITIES},
        distance_m=round(sum(distances), 1) if distances else None,
        valid_day_mean=_mean(valid) if valid else None,
    )


def weeks(days: Sequence[DaySummary]) -> list[PeriodSummary]:
    """The weeks, Monday to Sunday, that have data."""
    mondays = sorted({monday_of(day.date) for day in days})
    return [period(days, monday, monday + timedelta(days=6)) for monday in mondays]


def _mean(days: Sequence[DaySummary]) -> dict[str, float]:
    totals = {
        "worn_minutes": sum(day.worn_minutes for day in days),
        "kcal": sum(day.kcal for day in days),
        "active_kcal": sum(day.active_kcal for day in days),
        "pushes": sum(day.pushes for day in days),
        "bouts": sum(day.bouts for day in days),
        "moderate_minutes": sum(day.minutes["moderate"] for day in days),
        "vigorous_minutes": sum(day.minutes["vigorous"] for day in days),
        "sci_moderate_minutes": sum(day.sci_minutes["moderate"] for day in days),
    }
    return {name: round(total / len(days), 4) for name, total in totals.items()}
