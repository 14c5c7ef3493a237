"""How patients are doing just now, for any number of them in the same few queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import Avg, Case, Count, F, When
from django.utils import timezone

from accounts.access import listed_patients
from accounts.models import User
from analytics.models import Day
from analytics.timeline.calendar import monday_of
from dashboard import goals, units
from dashboard.clinic import alerts
from dashboard.clinic.alerts import EARLIER_DAYS, RECENT_DAYS, Alert, Mean
from dashboard.clinic.alike import Alike, alike_means
from dashboard.clinic.senders import Senders, senders_of
from dashboard.clinic.watched import Watched
from dashboard.dates import from_to, one_day
from dashboard.models import Goal
from dashboard.versions import newer_versions
from ingestion.loans.models import Loan
from ingestion.watch.days import WatchDay, watch_days

EARLIER_WEEKS = EARLIER_DAYS // 7
LISTED_FIELDS = ("username", "display_name", "record_number", "simulated", "timezone", "scale")


class Lent(NamedTuple):
    """The days of a logger that is back, for someone who has sent nothing else since."""

    loan: Loan
    days: list[goals.Effort]

    @property
    def length(self) -> int:
        return (self.loan.last_day - self.loan.first_day).days + 1

    @property
    def dates(self) -> str:
        return from_to(self.loan.first_day, self.loan.last_day, year=False)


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
    watched: Watched | None = None  # Set where a watch's figures are all that there is to go by.
    lent: Lent | None = None
    loans_out: Sequence[Loan] = field(default_factory=list)
    contact_at: datetime | None = None
    alike: Alike | None = None  # Where the plain means show a change.

    @property
    def valid_days(self) -> int:
        """Of the days that the list shows: the recent ones, or a loan's. Of a watch, those with figures."""
        if self.lent:
            return sum(day.valid for day in self.lent.days)
        return len(self.watched.recent_days) if self.watched else self.recent.days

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
        if self.watched:
            return self.watched.remark
        if self.loans_out and not self.recent_days and not self.so_far:
            return f"Logger out until {one_day(self.loans_out[0].last_day, year=False)}"
        if self.lent:
            return f"Logger back, {self.lent.dates}"
        if self.silent_for is None and not self.weeks and not self.recent_days and not self.so_far:
            return "Waiting for the first data" if self.has_device else "No device or file yet"
        if not self.recent_days and not self.so_far:
            return "No data in these days"
        if self.measured_differently:
            return (
                "The method, model, sensors or calibration changed, "
                f"so more or less activity in the last {RECENT_DAYS} days cannot be judged yet"
            )
        if not alerts.can_compare(self.recent, self.earlier):
            return "Too few valid days to judge a change"
        return "No alert"


def patients_of(clinician: User) -> list[User]:
    return list(listed_patients(clinician).order_by("username").only(*LISTED_FIELDS))


def standings(people: Sequence[User]) -> list[Standing]:
    now, ids = timezone.now(), [person.pk for person in people]
    todays = {person.pk: now.astimezone(person.zone).date() for person in people}
    histories = goals.histories(people)
    first = monday_of(min(todays.values(), default=now.date()) - timedelta(days=RECENT_DAYS + 1))
    one = timedelta(days=1)  # No zone's date is further from UTC's.
    newer = newer_versions(people, alerts.earlier_span(now.date() - one)[0], date.max)
    readable = [person for person in people if person.pk not in newer]
    days = goals.efforts(readable, first, now.date() + one)
    weeks = _earlier_weeks(readable, todays)
    senders = senders_of(ids)
    watch = watch_days(ids, alerts.earlier_span(now.date() - one)[0], now.date() + one)
    lent = _lent(readable, senders, todays)
    activity = {
        p.pk: _Activity.of(days[p.pk], weeks[p.pk], watch[p.pk], lent.get(p.pk), p.scale, todays[p.pk]) for p in people
    }
    # Only a change that the plain columns show is worth reading whole days for.
    alike = alike_means({p: todays[p.pk] for p in people if alerts.changes(*activity[p.pk].means, p.scale)})
    return [
        _standing(person, activity[pk], alike.get(pk), histories[pk], senders[pk], newer.get(pk), now)
        for person, pk in zip(people, ids, strict=True)
    ]


class _Activity(NamedTuple):
    stored: list[goals.Effort]
    recent_days: list[goals.Effort]
    weeks: dict[int, Mean]
    means: tuple[Mean, Mean]  # Recent and earlier.
    watch: list[WatchDay]
    lent: Lent | None

    @classmethod
    def of(
        cls,
        stored: list[goals.Effort],
        weeks: dict[int, Mean],
        watch: list[WatchDay],
        lent: Lent | None,
        scale: str,
        today: date,
    ) -> "_Activity":
        first, last = alerts.recent_span(today)
        recent_days = [day for day in stored if first <= day.date <= last]
        means = alerts.mean_of(recent_days, scale), Mean.of(weeks.values())
        if lent and any(day.sensed and day.date > lent.loan.last_day for day in stored):
            lent = None
        return cls(stored, recent_days, weeks, means, watch, lent)


def _lent(people: Sequence[User], senders: dict[int, Senders], todays: dict[int, date]) -> dict[int, Lent]:
    """For those whose only sensor was a logger that is back, with data of the last weeks."""
    loans = {
        person: loan
        for person in people
        if (loan := senders[person.pk].loan_back) and loan.last_day >= alerts.earlier_span(todays[person.pk])[0]
    }
    if not loans:
        return {}
    days = goals.efforts(loans, min(loan.first_day for loan in loans.values()), date.max)
    found = (
        Lent(loan, [day for day in days[person.pk] if loan.first_day <= day.date <= loan.last_day])
        for person, loan in loans.items()
    )
    return {each.loan.person_id: each for each in found if each.days}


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
    compared: Alike | None,
    history: list[Goal],
    senders: Senders,
    newer_version: int | None,
    now: datetime,
) -> Standing:
    today = now.astimezone(person.zone).date()
    stored, recent_days, weeks, means, watch, lent = activity
    alike = (compared.recent, compared.earlier) if compared else means
    watched = None if newer_version else Watched.of(watch, today)
    sensed = any(day.sensed and day.date >= alerts.recent_span(today)[0] for day in stored)
    leading = watched if watched and not sensed and (watched.recent_days or not (weeks or lent)) else None
    waiting = senders.loans_out and not senders.devices
    # Without any contact its days are self-reports alone.
    wear_is_known = senders.contact_at and not (newer_version or leading or lent or waiting)
    worn = recent_days if wear_is_known else None
    found = alerts.raised(person, alike, worn, senders.devices, senders.uploaded_at, senders.failing, now)
    found += senders.awaited(now)
    if watched and not alerts.can_compare(*alike):
        found += watched.changes()
    if leading:
        found += leading.wear()
    elif lent:
        found += [replace(alert, dates=lent.dates) for alert in alerts.little_wear(lent.days, lent.length)]
    monday = monday_of(today - timedelta(days=1))
    return Standing(
        person=person,
        today=today,
        weeks=weeks,
        recent_days=recent_days,
        so_far=next((day for day in stored if day.date == today and day.worn_minutes), None),
        recent=means[0],
        earlier=means[1],
        progress=goals.judge(history, stored, person.scale, monday, today, watch),
        alerts=sorted(found, key=lambda alert: alerts.RANKS[alert.kind]),
        has_device=bool(senders.devices),
        silent_for=now - senders.contact_at if senders.contact_at else None,
        week_days=[day for day in stored if 0 <= (day.date - monday).days < 7],
        week_before=goals.judge(history, stored, person.scale, monday - timedelta(weeks=1), today, watch),
        measured_differently=alerts.can_compare(*means) and not alerts.can_compare(*alike),
        newer_version=newer_version,
        watched=leading,
        lent=None if leading else lent,
        loans_out=senders.loans_out,
        contact_at=senders.contact_at,
        alike=compared,
    )
