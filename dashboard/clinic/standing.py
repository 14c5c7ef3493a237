"""How patients are doing just now, for any number of them in the same few queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Avg, Case, Count, F, Max, When
from django.utils import timezone

from accounts.access import visible_people
from accounts.models import Token, User
from analytics.models import Day
from dashboard import goals, units
from dashboard.clinic import alerts
from dashboard.clinic.alerts import EARLIER_DAYS, RECENT_DAYS, Alert, Device, Mean
from dashboard.models import Goal
from ingestion.models import Recording

EARLIER_WEEKS = EARLIER_DAYS // 7


@dataclass(frozen=True)
class Standing:
    """Recent means the last seven finished days, in the patient's own time zone."""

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
    silent_for: timedelta | None  # Since a device last called, or a file was last uploaded.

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
        if self.silent_for is None and not self.weeks and not self.recent_days and not self.so_far:
            return "Waiting for the first data" if self.has_device else "No device or file yet"
        if not self.recent_days and not self.so_far:
            return "No data in these days"
        if min(self.recent.days, self.earlier.days) < alerts.FEWEST_VALID_DAYS:
            return "Too few valid days to judge a change"
        return "No alert"


def patients_of(clinician: User) -> list[User]:
    people = visible_people(clinician).exclude(pk=clinician.pk).order_by("username")
    return list(people.only("username", "display_name", "simulated", "timezone", "scale"))


def standings(people: Sequence[User]) -> list[Standing]:
    now, ids = timezone.now(), [person.pk for person in people]
    todays = {person.pk: now.astimezone(person.zone).date() for person in people}
    current = _goals(todays)
    # No time zone's date is more than a day from UTC's.
    days = goals.efforts(people, now.date() - timedelta(days=RECENT_DAYS + 1), now.date() + timedelta(days=1))
    weeks = _earlier_weeks(people, todays)
    by_hand = Recording.objects.filter(person__in=ids, token=None).values_list("person").annotate(Max("received_at"))
    uploads = dict(by_hand)
    devices = defaultdict(list)
    calls: dict[int, list[datetime | None]] = defaultdict(list)
    tokens = Token.objects.filter(person__in=ids).exclude(placement="")
    columns = ("person", "revoked_at", "last_contact_at", "placement", "created_at", "last_samples_at")
    for pk, revoked_at, called_at, placement, paired_at, sent_at in tokens.values_list(*columns):
        calls[pk] += [called_at, sent_at]
        if revoked_at is None:
            devices[pk].append(Device(placement, paired_at, sent_at))
    return [
        _standing(person, weeks[pk], days[pk], current[pk], devices[pk], uploads.get(pk), calls[pk], now)
        for person, pk in zip(people, ids, strict=True)
    ]


def _goals(todays: dict[int, date]) -> dict[int, Goal]:
    """Not `goals.histories`, which also builds the account of whoever set each goal."""
    histories, default = defaultdict(list), goals.goal_in([], date.today())
    for goal in Goal.objects.filter(person__in=todays).defer("created_at").order_by("since", "pk"):
        histories[goal.person_id].append(goal)
    return {pk: goals.goal_in(histories[pk], today) if pk in histories else default for pk, today in todays.items()}


def _earlier_weeks(people: Sequence[User], todays: dict[int, date]) -> dict[int, dict[int, Mean]]:
    """Averaged by the database, in one query for each date that is today somewhere: three at most."""
    on_sci = {person.pk for person in people if person.scale == User.Scale.SCI}
    found: dict[int, dict[int, Mean]] = defaultdict(dict)
    for today in set(todays.values()):
        first = today - timedelta(days=RECENT_DAYS + EARLIER_DAYS)
        ends = [first + timedelta(weeks=n + 1) for n in range(EARLIER_WEEKS)]
        ids = [pk for pk, own in todays.items() if own == today]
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
    weeks: dict[int, Mean],
    stored: list[goals.Effort],
    goal: Goal,
    devices: list[Device],
    uploaded_at: datetime | None,
    calls: list[datetime | None],
    now: datetime,
) -> Standing:
    today = now.astimezone(person.zone).date()
    first = today - timedelta(days=RECENT_DAYS)
    recent_days = [day for day in stored if first <= day.date < today]
    recent = Mean.of([Mean(1, day.active_minutes(person.scale), day.pushes) for day in recent_days if day.valid])
    earlier = Mean.of(weeks.values())
    contact = max(filter(None, [uploaded_at, *calls]), default=None)
    found = [*alerts.changes(recent, earlier, person.scale), *alerts.silence(devices, uploaded_at, now)]
    if contact:  # Or else its days are self-reports alone.
        found += alerts.wear(person, recent_days, devices, today, now)
    return Standing(
        person=person,
        today=today,
        weeks=weeks,
        recent_days=recent_days,
        so_far=next((day for day in stored if day.date == today and day.worn_minutes), None),
        recent=recent,
        earlier=earlier,
        progress=goals.progress(goal, recent_days, person.scale),
        alerts=found,
        has_device=bool(devices),
        silent_for=now - contact if contact else None,
    )
