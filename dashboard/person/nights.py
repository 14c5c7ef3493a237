"""When a person slept, and for how long."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from statistics import fmean

from analytics.timeline.calendar import local_date
from analytics.timeline.summary import DaySummary
from dashboard.dates import from_to
from dashboard.person.clock import clock

_MOST_LISTED = 8  # A week touches so many.


@dataclass(frozen=True)
class Night:
    dates: str
    times: str
    minutes: float


@dataclass(frozen=True)
class Nights:
    count: int
    mean_minutes: float
    latest: list[Night]


def nights(days: Sequence[DaySummary], zone: tzinfo) -> Nights | None:
    """Each sleep period that touches these days, once: both of its days name one that goes past midnight."""
    spans: list[tuple[int, int]] = []
    for each in (each for day in days for each in day.sleep_periods):
        start_s, end_s = (int(datetime.fromisoformat(each[end]).timestamp()) for end in ("start", "end"))
        if spans and start_s <= spans[-1][1]:  # Each day knows its own end best: it may have been corrected there.
            start_s = spans.pop()[0]
        spans.append((start_s, end_s))
    if not spans:
        return None
    latest = [_night(*span, zone) for span in spans[-_MOST_LISTED:]]
    return Nights(len(spans), fmean(end_s - start_s for start_s, end_s in spans) / 60, latest)


def _night(start_s: int, end_s: int, zone: tzinfo) -> Night:
    dates = from_to(local_date(start_s, zone), local_date(end_s - 1, zone), year=False)
    return Night(dates, f"{clock(start_s, zone)} to {clock(end_s, zone)}", (end_s - start_s) / 60)
