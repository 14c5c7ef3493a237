"""How patients are doing just now, for any number of them in the same few queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import Avg, Case, Count, F, Max, When
from django.utils import timezone

from accounts.access import visible_people
from accounts.models import Token, User
from analytics import results
from analytics.models import Day
from analytics.timeline.calendar import monday_of
from analytics.timeline.summary import DaySummary
from dashboard import goals, units
from dashboard.clinic import alerts
from dashboard.clinic.alerts import EARLIER_DAYS, RECENT_DAYS, Alert, Device, Mean
from dashboard.models import Goal
from dashboard.versions import newer_versions
from ingestion.failing import FailingSensor, failing_sensors
from ingestion.models import Recording

EARLIER_WEEKS = EARLIER_DAYS // 7


@dataclass(frozen=True)
class Standing:
    """Recent means the last seven finished days, in the patient's own time zone.

    `progress` is that of the week, Monday to Sunday, in which the last of those days lies.
    """

    person: User
    today: date
    weeks: dict[int, Mean]  # The earlier days in sevens, from 0, where there are valid ones.
    recent_days: list[goals.Effort]
    so_far: goals.Effort | None
    recent: Mean
    earlier: Mean
    progress: goals.Progress
    alerts: list[Alert]
    has_device: bool
    silent_for: timedelta | None  # Since a device last sent samples, or a file was last uploaded.
    week_days: Sequence[goals.Effort] = ()  # Those behind `progress`.
    week_before: goals.Progress | None = None
    measured_differently: bool = False  # So that a change cannot be judged.
    newer_version: int | None = None  # Of a day that a later release stored. Then none of the days is judged.

    @property
    def last_contact(self) -> str:
        if self.silent_for is None:
            return "None yet"
        minutes = self.silent_for.total_seconds() // 60
        for size, unit in ((24 * 60, "day"), (60, "hour")):
            if minutes >= size:
                return f"{units.count(minutes // size, unit)} ago"
        return f"{minutes:.0f} min ago" if minutes >= 1 else "Just now"

    @property
    def remark(self) -> str:
        """Without an alert: whether that means all is well, or only that too little is known."""
        if self.newer_version:
            return f"Not judged: a day has summary version {self.newer_version}, which needs a newer ActiDote"
        if self.silent_for is None and not self.weeks and not self.recent_days and not self.so_far:
            return "Waiting for the first data" if self.has_device else "No device or file yet"
        if not self.recent_days and not self.so_far:
            return "No data in these days"
        if self.measured_differently:
            return (
                "The method, model, sensors or calibration changed, "
                f"so a fall or rise in the last {RECENT_DAYS} days cannot be judged yet"
            )
        if not alerts.can_compare(self.recent, self.earlier):
            return "Too few valid days to judge a change"
        return "No alert"


def patients_of(clinician: User) -> list[User]:
    people = visible_people(clinician).exclude(pk=clinician.pk).order_by("username")
    return list(people.only("username", "display_name", "simulated", "timezone", "scale"))


def standings(people: Sequence[User]) -> list[Standing]:
    now, ids = timezone.now(), [person.pk for person in people]
    todays = {person.pk: now.astimezone(person.zone).date() for person in people}
    histories = _histories(ids)
    first = monday_of(min(todays.values(), default=now.date()) - timedelta(days=RECENT_DAYS + 1))
    one = timedelta(days=1)  # No zone's date is further from UTC's.
    newer = newer_versions(people, alerts.earlier_span(now.date() - one)[0], date.max)
    readable = [person for person in people if person.pk not in newer]
    days = goals.efforts(readable, first, now.date() + one)
    weeks = _earlier_weeks(readable, todays)
    senders = _senders(ids)
    activity = {p.pk: _Activity.of(days[p.pk], weeks[p.pk], p.scale, todays[p.pk]) for p in people}
    # Only a change that the plain columns show is worth reading whole days for.
    changed = {p.pk: todays[p.pk] for p in people if alerts.changes(*activity[p.pk].means, p.scale)}
    whole = _valid_days(changed)
    return [
        _standing(person, activity[pk], whole.get(pk), histories[pk], senders[pk], newer.get(pk), now)
        for person, pk in zip(people, ids, strict=True)
    ]


class _Activity(NamedTuple):
    stored: list[goals.Effort]
    recent_days: list[goals.Effort]
    weeks: dict[int, Mean]
    means: tuple[Mean, Mean]  # Recent and earlier.

    @classmethod
    def of(cls, stored: list[goals.Effort], weeks: dict[int, Mean], scale: str, today: date) -> "_Activity":
        first, last = alerts.recent_span(today)
        recent_days = [day for day in stored if first <= day.date <= last]
        return cls(stored, recent_days, weeks, (alerts.mean_of(recent_days, scale), Mean.of(weeks.values())))


class _Senders(NamedTuple):
    devices: list[Device]
    uploaded_at: datetime | None
    contact_at: datetime | None
    failing: list[FailingSensor]


def _senders(ids: Sequence[int]) -> dict[int, _Senders]:
    by_hand = Recording.objects.filter(person__in=ids, token=None).values_list("person").annotate(Max("received_at"))
    uploads, failing = dict(by_hand), failing_sensors(ids)
    devices = defaultdict(list)
    calls = {pk: [uploads.get(pk)] for pk in ids}
    tokens = Token.objects.filter(person__in=ids).exclude(placement="")
    columns = ("person", "revoked_at", "placement", "created_at", "last_samples_at")
    for pk, revoked_at, placement, paired_at, sent_at in tokens.values_list(*columns):
        calls[pk].append(sent_at)
        if revoked_at is None:
            devices[pk].append(Device(placement, paired_at, sent_at))
    return {
        pk: _Senders(devices[pk], uploads.get(pk), max(filter(None, calls[pk]), default=None), failing.get(pk, []))
        for pk in ids
    }


def _histories(ids: Sequence[int]) -> dict[int, list[Goal]]:
    """Not `goals.histories`, which also builds the account of whoever set each goal."""
    default = [Goal(kind=Goal.Kind.WHO, since=date.min)]  # Once: it is slow for hundreds.
    histories: dict[int, list[Goal]] = defaultdict(default.copy)
    for goal in Goal.objects.filter(person__in=ids).defer("created_at").order_by("since", "pk"):
        histories[goal.person_id].append(goal)
    return histories


def _valid_days(todays: dict[int, date]) -> dict[int, list[DaySummary]]:
    """These people's valid days, recent and earlier, in one query."""
    found: dict[int, list[DaySummary]] = {pk: [] for pk in todays}
    first = alerts.earlier_span(min(todays.values(), default=date.today()))[0]
    rows = Day.objects.filter(person__in=todays, valid=True, date__gte=first)
    for pk, *stored in rows.order_by("date").values_list("person", "summary", "summary_version"):
        found[pk].append(results.summary_from(*stored))
    return found


def _earlier_weeks(people: Sequence[User], todays: dict[int, date]) -> dict[int, dict[int, Mean]]:
    """Averaged by the database, in one query for each date that is today somewhere: three at most."""
    on_sci = {person.pk for person in people if person.scale == User.Scale.SCI}
    found: dict[int, dict[int, Mean]] = defaultdict(dict)
    for today in set(todays.values()):
        first = alerts.earlier_span(today)[0]
        ends = [first + timedelta(weeks=n + 1) for n in range(EARLIER_WEEKS)]
        ids = [person.pk for person in people if todays[person.pk] == today]
        days = Day.objects.filter(person__in=ids, valid=True, date__gte=first, date__lt=ends[-1])
        by_week = days.annotate(week=Case(*(When(date__lt=end, then=n) for n, end in enumerate(ends))))
        active = Avg(F("moderate_minutes") + F("vigorous_minutes"))
        rows = by_week.values_list("person", "week").annotate(
            days=Count("date"), standard=active, sci=Avg("sci_moderate_minutes"), mean_pushes=Avg("pushes")
        )
        for pk, week, count, standard, sci, pushes in rows:
            found[pk][week] = Mean(count, sci if pk in on_sci else standard, pushes)
    return found


def _standing(
    person: User,
    activity: _Activity,
    whole_days: list[DaySummary] | None,
    history: list[Goal],
    senders: _Senders,
    newer_version: int | None,
    now: datetime,
) -> Standing:
    today = now.astimezone(person.zone).date()
    stored, recent_days, weeks, means = activity
    alike = means if whole_days is None else alerts.like_for_like(whole_days, person.scale, today)
    devices, uploaded_at, contact, failing = senders
    wear_is_known = contact and not newer_version  # Without any contact its days are self-reports alone.
    monday = monday_of(today - timedelta(days=1))
    return Standing(
        person=person,
        today=today,
        weeks=weeks,
        recent_days=recent_days,
        so_far=next((day for day in stored if day.date == today and day.worn_minutes), None),
        recent=means[0],
        earlier=means[1],
        progress=goals.judge(history, stored, person.scale, monday, today),
        alerts=alerts.raised(person, alike, recent_days if wear_is_known else None, devices, uploaded_at, failing, now),
        has_device=bool(devices),
        silent_for=now - contact if contact else None,
        week_days=[day for day in stored if 0 <= (day.date - monday).days < 7],
        week_before=goals.judge(history, stored, person.scale, monday - timedelta(weeks=1), today),
        measured_differently=alerts.can_compare(*means) and not alerts.can_compare(*alike),
        newer_version=newer_version,
    )
