"""Two periods side by side, for the patient's page and the report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from accounts.models import User
from analytics.timeline.periods import PeriodSummary
from analytics.timeline.summary import DaySummary
from dashboard import labels, units
from dashboard.goals import Effort
from dashboard.person.figures import pushing_minutes

_SIMILAR_WITHIN = 0.05


@dataclass(frozen=True)
class Figure:
    label: str
    read: Callable[[DaySummary], float | None]
    words: Callable[[float], str]
    adds_up: bool = True
    part: bool = False  # Of the figure above it.


@dataclass(frozen=True)
class Row:
    """`mean` and `other` are averages of valid days; `total` takes in every day of the first period."""

    label: str
    part: bool
    total: str
    mean: str
    other: str
    change: str


def side_by_side(person: User, days: Sequence[DaySummary], other_days: Sequence[DaySummary]) -> list[Row]:
    rows = []
    for figure in _figures(person):
        known, other_known = (_readings(figure, each) for each in (days, other_days))
        if not known and not other_known:
            continue
        total = sum(value for value, _ in known) if known and figure.adds_up else None
        now, then = _mean(known), _mean(other_known)
        total_text, *means = (units.NOTHING if value is None else figure.words(value) for value in (total, now, then))
        rows.append(Row(figure.label, figure.part, total_text, means[0], means[1], _change(now, then, figure)))
    return rows


def coverage_rows(*periods: PeriodSummary) -> list[tuple[str, list[str]]]:
    lengths = [(each.end - each.start).days + 1 for each in periods]
    return [
        ("Valid days", [f"{each.valid_days} of {length}" for each, length in zip(periods, lengths, strict=True)]),
        ("Days with data", [str(each.days_with_data) for each in periods]),
        ("Time recorded", [units.percent(each.coverage) for each in periods]),
    ]


def _figures(person: User) -> Iterator[Figure]:
    scale, unit = person.scale, person.energy_unit

    def band(name: str, part: bool) -> Figure:
        read = lambda day: labels.band_minutes(day, scale)[name]  # noqa: E731
        return Figure(labels.BANDS[scale][name], read, units.minutes, part=part)

    def energy(kcal: float) -> str:
        return units.number(units.energy_in(kcal, unit))

    yield Figure("Active minutes", lambda day: Effort.of(day).active_minutes(scale), units.minutes)
    if scale != User.Scale.SCI:
        yield from (band(name, part=True) for name in ("moderate", "vigorous"))
    yield band("light", part=False)
    yield Figure("Pushes", lambda day: day.pushes, units.number)
    yield Figure("Bouts", lambda day: day.bouts, units.number)
    yield Figure("Time pushing", pushing_minutes, units.minutes)
    yield Figure(f"Active energy, {unit}", lambda day: day.active_kcal, energy)
    yield Figure(f"Total energy, {unit}", lambda day: day.kcal, energy)
    yield Figure("Longest still spell", lambda day: day.longest_still_minutes, units.minutes, adds_up=False)
    yield Figure("Distance", lambda day: day.distance_m, units.distance)
    heart = lambda day: day.heart_rate["mean_bpm"] if day.heart_rate else None  # noqa: E731
    yield Figure("Heart rate", heart, "{:.0f} bpm".format, adds_up=False)
    yield Figure("Time worn", lambda day: day.worn_minutes, lambda minutes: f"{minutes / 60:,.1f} h")


def _readings(figure: Figure, days: Sequence[DaySummary]) -> list[tuple[float, bool]]:
    return [(value, day.valid) for day in days if day.worn_minutes and (value := figure.read(day)) is not None]


def _mean(readings: Sequence[tuple[float, bool]]) -> float | None:
    values = [value for value, valid in readings if valid]
    return fmean(values) if values else None


def _change(now: float | None, then: float | None, figure: Figure) -> str:
    if now is None or then is None:
        return units.NOTHING
    if figure.words(now) == figure.words(then):
        return "same"
    if then < 1:  # A share of next to nothing says nothing.
        return "up" if now > then else "down"
    share = now / then - 1
    return "similar" if abs(share) < _SIMILAR_WITHIN else f"{share:+.0%}".replace("-", "−")
