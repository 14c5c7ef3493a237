"""How patients are doing just now, for any number of them in the same few queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Max
from django.utils import timezone

from accounts.access import visible_people
from accounts.models import Token, User
from analytics.models import Day
from dashboard import goals, units
from dashboard.clinic import alerts
from dashboard.clinic.alerts import EARLIER_DAYS, RECENT_DAYS, Alert, Device, Mean
from dashboard.models import Goal
from ingestion.models import Recording

SPAN_DAYS = RECENT_DAYS + EARLIER_DAYS
# Which day of the span it is, from 0; whether it is valid; its active minutes; its pushes.
# A plain tuple, since a panel has thousands.
Point = tuple[int, bool, float, int]
_COLUMNS = ("date", "valid", "worn_minutes", "moderate_minutes", "vigorous_minutes", "sci_moderate_minutes", "pushes")


@dataclass(frozen=True)
class Standing:
    """Recent means the last seven finished days, in the patient's own time zone."""

    person: User
    points: list[Point]  # The finished days of the span with time worn.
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
        if self.silent_for is None and not self.points and not self.so_far:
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
    points, days = _days(people, todays, current)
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
        _standing(person, points[pk], days[pk], current[pk], devices[pk], uploads.get(pk), calls[pk], now)
        for person, pk in zip(people, ids, strict=True)
    ]


def _goals(todays: dict[int, date]) -> dict[int, Goal]:
    """Not `goals.histories`, which also builds the account of whoever set each goal."""
    histories, default = defaultdict(list), goals.goal_in([], date.today())
    for goal in Goal.objects.filter(person__in=todays).defer("created_at").order_by("since", "pk"):
        histories[goal.person_id].append(goal)
    return {pk: goals.goal_in(histories[pk], today) if pk in histories else default for pk, today in todays.items()}


def _days(
    people: Sequence[User], todays: dict[int, date], current: dict[int, Goal]
) -> tuple[dict[int, list[Point]], dict[int, list[goals.Effort]]]:
    """The span's points, and the recent days with today. Summaries are opened only where a goal asks for strength."""
    points: dict[int, list[Point]] = defaultdict(list)
    recent: dict[int, list[goals.Effort]] = defaultdict(list)
    if not people:
        return points, recent
    first, last = min(todays.values()) - timedelta(days=SPAN_DAYS), max(todays.values())
    starts = {pk: today.toordinal() - SPAN_DAYS for pk, today in todays.items()}
    on_sci = {person.pk for person in people if person.scale == User.Scale.SCI}
    lifters = {pk for pk, goal in current.items() if goal.kind == Goal.Kind.SCI_FITNESS}
    rows = Day.objects.filter(person__in=todays, date__range=(first, last)).values_list("person", *_COLUMNS)
    for pk, day, valid, worn, moderate, vigorous, sci, pushes in rows:
        place = day.toordinal() - starts[pk]
        if worn and 0 <= place < SPAN_DAYS:
            points[pk].append((place, valid, sci if pk in on_sci else moderate + vigorous, pushes))
        if place >= EARLIER_DAYS and pk not in lifters:
            recent[pk].append(goals.Effort(day, valid, worn, moderate, vigorous, sci, pushes))
    with_strength = [person for person in people if person.pk in lifters]
    recent.update(goals.efforts(with_strength, first + timedelta(days=EARLIER_DAYS), last))
    return points, recent


def _standing(
    person: User,
    points: list[Point],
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
    recent = Mean.of([(minutes, pushes) for place, valid, minutes, pushes in points if valid and place >= EARLIER_DAYS])
    earlier = Mean.of([(minutes, pushes) for place, valid, minutes, pushes in points if valid and place < EARLIER_DAYS])
    contact = max(filter(None, [uploaded_at, *calls]), default=None)
    found = [*alerts.changes(recent, earlier, person.scale), *alerts.silence(devices, uploaded_at, now)]
    if contact:  # Or else its days are self-reports alone.
        found += alerts.wear(person, recent_days, devices, today, now)
    return Standing(
        person=person,
        points=points,
        recent_days=recent_days,
        so_far=next((day for day in stored if day.date == today and day.worn_minutes), None),
        recent=recent,
        earlier=earlier,
        progress=goals.progress(goal, recent_days, person.scale),
        alerts=found,
        has_device=bool(devices),
        silent_for=now - contact if contact else None,
    )
