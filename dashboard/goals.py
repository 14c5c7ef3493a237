"""The goal that holds for a week, and progress toward it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

from accounts.models import User
from analytics.energy.compendium import ENTRIES
from analytics.energy.methods import compendium_method
from analytics.models import Day
from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import DaySummary
from dashboard.dates import from_to
from dashboard.models import Goal

WHO_MINUTES = 150  # WHO 2020, adults with a disability. A vigorous minute counts twice.
# Martin Ginis and others 2018: minutes in a day, and such days in a week.
SCI_SESSIONS = {Goal.Kind.SCI_FITNESS.value: (20, 2), Goal.Kind.SCI_HEART.value: (30, 3)}
SCI_STRENGTH_DAYS = 2
_SCI = User.Scale.SCI.value
_STRENGTH_METHODS = [compendium_method(entry) for entry in ENTRIES.values() if entry.strength]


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

    @classmethod
    def of(cls, day: DaySummary) -> "Effort":
        minutes = (day.worn_minutes, day.minutes["moderate"], day.minutes["vigorous"], day.sci_minutes["moderate"])
        return cls(day.date, day.valid, *minutes, day.pushes, any(name in day.methods for name in _STRENGTH_METHODS))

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

    @property
    def dates(self) -> str:
        return from_to(self.monday, self.monday + timedelta(days=6), year=False) if self.monday else ""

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
    columns = Effort._fields[:-1]
    strength = [f"summary__methods__{name}" for name in _STRENGTH_METHODS]
    rows = Day.objects.filter(person__in=[person.pk for person in people], date__range=(first, last)).order_by("date")
    found = defaultdict(list)
    for person_id, *values in rows.values_list("person", *columns, *strength):
        found[person_id].append(Effort._make([*values[: len(columns)], any(values[len(columns) :])]))
    return found


def histories(people: Iterable[User]) -> dict[int, list[Goal]]:
    """Each person's goals, oldest first, by the person's id, in one query."""
    found = defaultdict(list)
    for goal in Goal.objects.filter(person__in=people).select_related("set_by").order_by("since", "pk"):
        found[goal.person_id].append(goal)
    return found


def goal_in(history: Sequence[Goal], day: date) -> Goal:
    """The goal for the week of `day`: the WHO's, unsaved, until one is set."""
    sunday = monday_of(day) + timedelta(days=6)
    return next((goal for goal in reversed(history) if goal.since <= sunday), None) or Goal(kind=Goal.Kind.WHO)


def goal_for(person: User, day: date) -> Goal:
    return goal_in(histories([person])[person.pk], day)


def weekly_minutes(goal: Goal) -> int:
    """The active minutes that the goal asks for in all."""
    if goal.kind in SCI_SESSIONS:
        minutes, days = SCI_SESSIONS[goal.kind]
        return minutes * days
    return goal.weekly_minutes or WHO_MINUTES


def judge(history: Sequence[Goal], days: Iterable[Effort | DaySummary], scale: str, day: date, today: date) -> Progress:
    """The week of `day`, Monday to Sunday, against the goal that held in it. Every page judges a goal by this."""
    monday = monday_of(day)
    sunday = monday + timedelta(days=6)
    week = [each for each in days if monday <= each.date <= sunday]
    return replace(progress(goal_in(history, day), week, scale), monday=monday, under_way=today <= sunday)


def progress(goal: Goal, week: Iterable[Effort | DaySummary], scale: str) -> Progress:
    """`week` holds one week's days. Every day with data counts toward a goal, valid or not."""
    days = [day if isinstance(day, Effort) else Effort.of(day) for day in week]
    active = [day.active_minutes(scale) for day in days]
    doubles = goal.kind == Goal.Kind.WHO and scale != _SCI  # The SCI scale has no vigorous band.
    doubled = sum(day.vigorous_minutes for day in days) if doubles else 0.0
    if goal.kind in SCI_SESSIONS:
        minutes, target = SCI_SESSIONS[goal.kind]
        reached = sum(round(value) >= minutes for value in active)
        parts = [Part(reached, target, "days", f"days with {minutes} active minutes")]
    else:
        parts = [Part(round(sum(active) + doubled), weekly_minutes(goal), "min", "minutes")]
    if goal.kind == Goal.Kind.SCI_FITNESS:
        parts.append(Part(sum(day.strength for day in days), SCI_STRENGTH_DAYS, "days", "days with strength work"))
    return Progress(
        goal,
        tuple(parts),
        sum(active),
        doubled,
        sum(day.worn_minutes > 0 for day in days),
        sum(day.valid for day in days),
    )


def set_goal(person: User, by: User, kind: str, minutes: int | None = None) -> Goal:
    """It holds from this week on; earlier weeks keep theirs."""
    own_minutes = minutes if kind == Goal.Kind.OWN else None
    return person.goals.create(kind=kind, weekly_minutes=own_minutes, since=person.today(), set_by=by)
