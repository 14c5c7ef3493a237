"""The goal that holds for a week, and progress toward it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper, Q
from django.db.models.fields.json import KeyTransform

from accounts.models import User
from analytics.energy.methods import STRENGTH_METHODS
from analytics.models import Day
from analytics.timeline.summary import DaySummary
from dashboard.dates import from_to, week_of
from dashboard.models import Goal
from ingestion.watch.days import WatchDay

WHO_MINUTES = 150  # WHO 2020, adults with a disability. A vigorous minute counts twice.
# Martin Ginis and others 2018: minutes in a day, and such days in a week.
SCI_SESSIONS = {Goal.Kind.SCI_FITNESS.value: (20, 2), Goal.Kind.SCI_HEART.value: (30, 3)}
SCI_STRENGTH_DAYS = 2
BY_WATCH = ", counted in the watch's workout minutes"
_SCI = User.Scale.SCI.value
_OF_A_GOAL = ("person", "kind", "weekly_minutes", "since", "created_at", "set_by__username", "set_by__display_name")
# The database unpacks the whole summary for each of these, so they are few.
_STRENGTH = ExpressionWrapper(Q(summary__methods__has_any_keys=list(STRENGTH_METHODS)), BooleanField())
# Given "summary__key", Django keeps a caught error, and with it all the request's data until the collector runs.
_ENTERED = KeyTransform("self_reported_minutes", "summary"), KeyTransform("clinician_corrected_minutes", "summary")


class Effort(NamedTuple):
    """What goals and lists of people need to know of a day."""

    date: date
    valid: bool
    worn_minutes: float
    moderate_minutes: float
    vigorous_minutes: float
    sci_moderate_minutes: float
    pushes: int
    strength: bool = False
    entered_minutes: float = 0.0  # By the person or a clinician.

    @classmethod
    def of(cls, day: DaySummary) -> "Effort":
        minutes = (day.worn_minutes, day.minutes["moderate"], day.minutes["vigorous"], day.sci_minutes["moderate"])
        strength = any(name in day.methods for name in STRENGTH_METHODS)
        return cls(day.date, day.valid, *minutes, day.pushes, strength, day.entered_minutes)

    @property
    def sensed(self) -> bool:
        """Whether a sensor of ours was worn, and the day is more than what the person added by hand."""
        return self.valid or self.pushes > 0 or self.worn_minutes > self.entered_minutes

    def active_minutes(self, scale: str) -> float:
        """Minutes of moderate or vigorous effort, each counted once."""
        return self.sci_moderate_minutes if scale == _SCI else self.moderate_minutes + self.vigorous_minutes


@dataclass(frozen=True)
class Part:
    """One thing that a goal asks for. `done` is rounded as pages show it, so "150 of 150" is always met."""

    done: int
    target: int
    unit: str
    what: str

    @property
    def met(self) -> bool:
        return self.done >= self.target

    @property
    def text(self) -> str:
        return f"{self.done:,} of {self.target:,} {self.what}"


@dataclass(frozen=True)
class Progress:
    goal: Goal
    parts: tuple[Part, ...]
    active_minutes: float
    doubled_minutes: float  # Vigorous minutes that counted twice.
    days_with_data: int  # With none, nothing is known: the goal was not missed.
    valid_days: int
    monday: date | None = None  # Of the week that was judged.
    under_way: bool = False
    by_watch: bool = False  # Then the minutes, `active_minutes` too, are a watch's workout minutes.

    @property
    def label(self) -> str:
        """The goal, and what counts toward it where that is not the usual."""
        return f"{self.goal.label}{BY_WATCH * self.by_watch}"

    @property
    def dates(self) -> str:
        return from_to(*week_of(self.monday), year=False) if self.monday else ""

    @property
    def decided(self) -> bool:
        """Reached or missed. A week without data is neither, and one that is under way cannot be missed yet."""
        return self.met or (self.days_with_data > 0 and not self.under_way)

    @property
    def met(self) -> bool:
        return all(part.met for part in self.parts)

    @property
    def fraction(self) -> float:
        return sum(min(part.done / part.target, 1) for part in self.parts) / len(self.parts)

    @property
    def text(self) -> str:
        return " and ".join(part.text for part in self.parts) if self.days_with_data else "No data"


def efforts(people: Iterable[User], first: date, last: date) -> dict[int, list[Effort]]:
    """Each person's days in order, by the person's id, in one query."""
    columns = Effort._fields[:-2]
    rows = Day.objects.filter(person__in=[person.pk for person in people], date__range=(first, last)).order_by("date")
    found = defaultdict(list)
    for person_id, *values, strength, reported, corrected in rows.values_list("person", *columns, _STRENGTH, *_ENTERED):
        found[person_id].append(Effort._make([*values, bool(strength), (reported or 0.0) + (corrected or 0.0)]))
    return found


def histories(people: Iterable[User]) -> dict[int, list[Goal]]:
    """Each person's goals, oldest first, by the person's id, in one query."""
    found = defaultdict(list)
    rows = Goal.objects.filter(person__in=people).select_related("set_by").only(*_OF_A_GOAL)
    for goal in rows.order_by("since", "pk"):
        found[goal.person_id].append(goal)
    return found


def history_of(person: User) -> list[Goal]:
    return histories([person])[person.pk]


def goal_in(history: Sequence[Goal], day: date) -> Goal:
    """The goal for the week of `day`: the WHO's, unsaved, until one is set."""
    _, sunday = week_of(day)
    return next((goal for goal in reversed(history) if goal.since <= sunday), None) or Goal(kind=Goal.Kind.WHO)


def goal_for(person: User, day: date) -> Goal:
    return goal_in(history_of(person), day)


def weekly_minutes(goal: Goal) -> int:
    """The active minutes that the goal asks for in all."""
    if goal.kind in SCI_SESSIONS:
        minutes, days = SCI_SESSIONS[goal.kind]
        return minutes * days
    return goal.weekly_minutes or WHO_MINUTES


def judge(
    history: Sequence[Goal],
    days: Iterable[Effort | DaySummary],
    scale: str,
    day: date,
    today: date,
    watch: Iterable[WatchDay] = (),
) -> Progress:
    """The week of `day`, Monday to Sunday, against the goal that held in it. Every page judges a goal by this."""
    monday, sunday = week_of(day)
    week = [each for each in days if monday <= each.date <= sunday]
    watched = [each for each in watch if monday <= each.date <= sunday]
    return replace(progress(goal_in(history, day), week, scale, watched), monday=monday, under_way=today <= sunday)


def progress(goal: Goal, week: Iterable[Effort | DaySummary], scale: str, watch: Sequence[WatchDay] = ()) -> Progress:
    """`week` and `watch` hold one week's days. Every day with data counts toward a goal, valid or not.

    Where no sensor of ours was worn, the watch's workout minutes count, unless what was added by hand comes further.
    The two are never added.
    """
    days = [day if isinstance(day, Effort) else Effort.of(day) for day in week]
    own = _by_effort(goal, days, scale)
    if not watch or any(day.sensed for day in days):
        return own
    minutes = [day.workout_minutes or 0.0 for day in watch]
    strength_days = len({day.date for day in watch if day.strength} | {day.date for day in days if day.strength})
    parts = _parts(goal, minutes, 0.0, strength_days, by_watch=True)
    watched = Progress(goal, parts, sum(minutes), 0.0, len(watch), 0, by_watch=True)
    return own if own.fraction > watched.fraction else watched


def _by_effort(goal: Goal, days: Sequence[Effort], scale: str) -> Progress:
    active = [day.active_minutes(scale) for day in days]
    doubles = goal.kind == Goal.Kind.WHO and scale != _SCI  # The SCI scale has no vigorous band.
    doubled = sum(day.vigorous_minutes for day in days) if doubles else 0.0
    return Progress(
        goal,
        _parts(goal, active, doubled, sum(day.strength for day in days), by_watch=False),
        sum(active),
        doubled,
        sum(day.worn_minutes > 0 for day in days),
        sum(day.valid for day in days),
    )


def _parts(goal: Goal, daily: Sequence[float], doubled: float, strength_days: int, by_watch: bool) -> tuple[Part, ...]:
    if goal.kind in SCI_SESSIONS:
        minutes, target = SCI_SESSIONS[goal.kind]
        reached = sum(round(value) >= minutes for value in daily)
        parts = [Part(reached, target, "days", f"days with {minutes} {'workout' if by_watch else 'active'} minutes")]
    else:
        what = "workout minutes" if by_watch else "minutes"
        parts = [Part(round(sum(daily) + doubled), weekly_minutes(goal), "min", what)]
    if goal.kind == Goal.Kind.SCI_FITNESS:
        parts.append(Part(strength_days, SCI_STRENGTH_DAYS, "days", "days with strength work"))
    return tuple(parts)


def set_goal(person: User, by: User, kind: str, minutes: int | None = None) -> Goal:
    """It holds from this week on; earlier weeks keep theirs."""
    own_minutes = minutes if kind == Goal.Kind.OWN else None
    return person.goals.create(kind=kind, weekly_minutes=own_minutes, since=person.today(), set_by=by)
