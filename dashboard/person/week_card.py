"""The week at a glance: a ring for the goal, a sentence, and a small bar for each day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import DaySummary
from dashboard import goals, labels, units
from dashboard.person.common import Visit

_NEARLY = 0.75
_FULL_BAR_MINUTES = 30  # At least: a bar of two minutes should not look like a big day.


@dataclass(frozen=True)
class SmallDay:
    date: date
    address: str  # Empty for a day that is yet to come.
    minutes: str | None  # None without data.
    blocks: list[tuple[str, str, str]]  # The band, and its top and height in hundredths.


@dataclass(frozen=True)
class WeekCard:
    progress: goals.Progress
    sentence: str
    ring: goals.Part
    days: list[SmallDay]

    @property
    def percent(self) -> int:
        return round(100 * self.progress.fraction)


def week_card(visit: Visit, day: date, week: Sequence[DaySummary]) -> WeekCard:
    monday, scale = monday_of(day), visit.person.scale
    progress = goals.judge(goals.histories([visit.person])[visit.person.pk], week, scale, day, visit.today)
    worn = {summary.date: summary for summary in week if summary.worn_minutes}
    tallest = max([_FULL_BAR_MINUTES, *(goals.Effort.of(summary).active_minutes(scale) for summary in week)])
    dates = [monday + timedelta(days=n) for n in range(7)]
    days = [_small_day(visit, each, worn.get(each), tallest) for each in dates]
    return WeekCard(progress, _sentence(progress, monday, visit.today, visit.own), _ring(progress), days)


def _small_day(visit: Visit, day: date, summary: DaySummary | None, tallest: float) -> SmallDay:
    if summary is None:
        return SmallDay(day, visit.day_address(day) if day <= visit.today else "", None, [])
    minutes, top, blocks = labels.shown_minutes(summary, visit.person.scale), 100.0, []
    for band in ("vigorous", "moderate"):
        if height := 100 * minutes.get(band, 0) / tallest:
            top -= height
            blocks.append((band, f"{top:.1f}", f"{height:.1f}"))
    active = goals.Effort.of(summary).active_minutes(visit.person.scale)
    return SmallDay(day, visit.day_address(day), units.number(active), blocks)


def _ring(progress: goals.Progress) -> goals.Part:
    if len(progress.parts) == 1:
        return progress.parts[0]
    done = sum(min(part.done, part.target) for part in progress.parts)
    return goals.Part(done, sum(part.target for part in progress.parts), "", "sessions")


def _sentence(progress: goals.Progress, monday: date, today: date, own: bool) -> str:
    current, ring = monday == monday_of(today), _ring(progress)
    if not progress.days_with_data:
        return "No movement is recorded yet this week." if current else "No movement was recorded in that week."
    if progress.met:
        return f"Weekly goal reached: {ring.text}.{' Well done!' * own}"
    if current:
        return f"This week so far: {ring.text}." + f" Only {ring.target - ring.done} to go." * (
            progress.fraction >= _NEARLY
        )
    recorded = "" if progress.days_with_data == 7 else f", from {units.count(progress.days_with_data, 'day')} with data"
    return f"That week: {ring.text}{recorded}."
