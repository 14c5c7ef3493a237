"""Calendar days in a person's time zone, as spans of UTC seconds."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo


def day_span(day: date, zone: tzinfo) -> tuple[int, int]:
    """The day's first second and the next day's: 23 or 25 hours apart when the clocks change."""
    start, end = (int(datetime.combine(d, time(), zone).timestamp()) for d in (day, day + timedelta(days=1)))
    return start, end


def local_date(second: int, zone: tzinfo) -> date:
    return datetime.fromtimestamp(second, zone).date()


def days_touching(start_s: int, end_s: int, zone: tzinfo) -> Iterator[date]:
    first, last = local_date(start_s, zone), local_date(end_s - 1, zone)
    return (first + timedelta(days=n) for n in range((last - first).days + 1))


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def iso_utc(seconds: float) -> str:
    moment = datetime.fromtimestamp(seconds, UTC)
    return moment.isoformat(timespec="milliseconds" if seconds % 1 else "seconds").replace("+00:00", "Z")
