"""When a patient needs attention, and why. The thresholds are this project's own: no guideline gives any."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from accounts.models import Placement, User
from analytics.timeline.periods import VALID_WEEK_DAYS
from analytics.timeline.summary import DaySummary
from dashboard import basis, labels, units
from dashboard.dates import from_to
from dashboard.goals import Effort
from ingestion.failing import LOOK_BACK_DAYS, FailingSensor

RECENT_DAYS, EARLIER_DAYS = 7, 28
FEWEST_VALID_DAYS = 3
FALL_SHARE, FALL_MINUTES, FALL_PUSHES = 0.4, 5, 300
RISE_SHARE, RISE_PUSHES = 0.5, 500
SILENCE, PUT_AWAY = timedelta(days=3), timedelta(days=28)
TITLES = {  # The most pressing first.
    "fall": "Fall in activity",
    "rise": "Rise in pushes",
    "silent": "Silent device",
    "failing": "Failing sensor",
    "wear": "Too little wear",
}


@dataclass(frozen=True)
class Alert:
    kind: str
    reason: str
    dates: str = ""  # The days that it means, in the patient's calendar.

    @property
    def title(self) -> str:
        return TITLES[self.kind]


@dataclass(frozen=True)
class Device:
    placement: str
    paired_at: datetime
    sent_at: datetime | None  # When it last sent samples.


class Mean(NamedTuple):
    """The average valid day."""

    days: int
    active_minutes: float
    pushes: float

    @classmethod
    def of(cls, parts: Iterable["Mean"]) -> "Mean":
        days, minutes, pushes = 0, 0.0, 0.0
        for part in parts:
            days += part.days
            minutes += part.days * part.active_minutes
            pushes += part.days * part.pushes
        return cls(days, minutes / (days or 1), pushes / (days or 1))


def recent_span(today: date) -> tuple[date, date]:
    return today - timedelta(days=RECENT_DAYS), today - timedelta(days=1)


def earlier_span(today: date) -> tuple[date, date]:
    return today - timedelta(days=RECENT_DAYS + EARLIER_DAYS), today - timedelta(days=RECENT_DAYS + 1)


def mean_of(days: Iterable[Effort], scale: str) -> Mean:
    return Mean.of([Mean(1, day.active_minutes(scale), day.pushes) for day in days if day.valid])


def like_for_like(days: Sequence[DaySummary], scale: str, today: date) -> tuple[Mean, Mean]:
    """The recent and the earlier mean, of the way of measuring that has the most days to compare."""
    spans = recent_span(today), earlier_span(today)
    means = [
        [mean_of((Effort.of(day) for day in way if first <= day.date <= last), scale) for first, last in spans]
        for way in basis.ways(days) or [[]]
    ]
    recent, earlier = max(means, key=lambda pair: (can_compare(*pair), pair[0].days, pair[1].days))
    return recent, earlier


def can_compare(recent: Mean, earlier: Mean) -> bool:
    return min(recent.days, earlier.days) >= FEWEST_VALID_DAYS


def raised(
    person: User,
    means: tuple[Mean, Mean],
    recent_days: Sequence[Effort] | None,
    devices: Sequence[Device],
    uploaded_at: datetime | None,
    failing: Sequence[FailingSensor],
    now: datetime,
) -> list[Alert]:
    """Every alert of a patient, for any page. Without `recent_days` their wear is not judged."""
    today = now.astimezone(person.zone).date()
    recent, earlier = (from_to(*span(today), year=False) for span in (recent_span, earlier_span))
    worn = [] if recent_days is None else wear(person, recent_days, devices, today, now)
    return [
        *(replace(alert, dates=f"{recent}, against {earlier}") for alert in changes(*means, person.scale)),
        *silence(devices, uploaded_at, now),
        *failures(failing, today),
        *(replace(alert, dates=recent) for alert in worn),
    ]


def changes(recent: Mean, earlier: Mean, scale: str) -> list[Alert]:
    if not can_compare(recent, earlier):
        return []
    minutes, pushes = (earlier.active_minutes, recent.active_minutes), (earlier.pushes, recent.pushes)
    counts = f"({recent.days} valid days against {earlier.days} before)."
    found = []
    if minutes[0] - minutes[1] >= max(FALL_MINUTES, FALL_SHARE * minutes[0]):
        found.append(Alert("fall", f"Active minutes on the {labels.SCALES[scale]} fell {_from_to(*minutes)} {counts}"))
    elif pushes[0] - pushes[1] >= max(FALL_PUSHES, FALL_SHARE * pushes[0]):
        found.append(Alert("fall", f"Pushes fell {_from_to(*pushes)} {counts}"))
    if pushes[1] - pushes[0] >= max(RISE_PUSHES, RISE_SHARE * pushes[0]):
        found.append(Alert("rise", f"More load on the shoulders: pushes rose {_from_to(*pushes)} {counts}"))
    return found


def silence(devices: Sequence[Device], uploaded_at: datetime | None, now: datetime) -> list[Alert]:
    """A placement counts as one device, so that a phone which was replaced does not raise this."""
    arrivals = [moment for moment in (uploaded_at, *(device.sent_at for device in devices)) if moment]
    latest = max(arrivals, default=None)
    reasons = []
    for placement in sorted({device.placement for device in devices}):
        there = [device for device in devices if device.placement == placement]
        sent_at = max((device.sent_at for device in there if device.sent_at), default=None)
        since = sent_at or max(device.paired_at for device in there)
        quiet = now - since
        outlived = latest is not None and latest - since >= SILENCE
        if (
            quiet < SILENCE
            or (latest and not sent_at)
            or (outlived and (quiet > PUT_AWAY or placement == Placement.WHEEL))
        ):
            continue
        what = f"for {quiet.days:,} days" if sent_at else f"since it was paired {quiet.days:,} days ago"
        reasons.append(f"The device on the {placement} has sent nothing {what}.")
    return [Alert("silent", " ".join(reasons))] if reasons else []


def failures(sensors: Sequence[FailingSensor], today: date) -> list[Alert]:
    reasons = [
        f"The {labels.SENSORS.get(sensor.placement, 'heart rate')} sensor was faulty on {sensor.days} days, "
        f"and {units.duration(sensor.minutes)} of it was left out."
        for sensor in sensors
    ]
    dates = from_to(today - timedelta(days=LOOK_BACK_DAYS), today, year=False)
    return [Alert("failing", " ".join(reasons), dates)] if reasons else []


def wear(person: User, recent: Sequence[Effort], devices: Sequence[Device], today: date, now: datetime) -> list[Alert]:
    """A day without data counts against wear only if a device that is sending now was paired before it."""
    paired = [device.paired_at for device in devices if device.sent_at and now - device.sent_at < SILENCE]
    since = min(paired).astimezone(person.zone).date() if paired else today
    expected = min(max((today - since).days - 1, 0), RECENT_DAYS)
    judged = expected + sum(day.date <= since for day in recent)
    valid = sum(day.valid for day in recent)
    if judged < VALID_WEEK_DAYS or 2 * valid >= judged:
        return []
    reason = f"{units.count(valid, 'valid day')} out of {judged}."
    if recent:
        hours = sum(day.worn_minutes for day in recent) / len(recent) / 60
        reason += f" Worn for {hours:.1f} h a day on the {units.count(len(recent), 'day')} with data."
    return [Alert("wear", reason)]


def _from_to(before: float, after: float) -> str:
    share = f"{abs(after / before - 1):.0%}, " if before else ""
    return f"{share}from {units.number(before)} to {units.number(after)} a day"
