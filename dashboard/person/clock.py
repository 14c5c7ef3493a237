"""Times on a person's own clock, which may skip an hour or show one twice."""

from datetime import datetime, tzinfo

_SHOWS_SECONDS_S = 300  # A shorter span has its seconds shown.


def is_repeated(moment: datetime) -> bool:
    return moment.replace(fold=0).timestamp() < moment.replace(fold=1).timestamp()


def is_skipped(moment: datetime) -> bool:
    return moment.replace(fold=0).timestamp() > moment.replace(fold=1).timestamp()


def clock(second: int, zone: tzinfo, seconds: bool = False) -> str:
    """`14:30`, or `02:30 CEST` where the clock shows that time twice."""
    moment = datetime.fromtimestamp(second, zone)
    text = moment.strftime("%H:%M:%S" if seconds else "%H:%M")
    return f"{text} {moment.tzname()}" if is_repeated(moment) else text


def clock_span(start_s: int, end_s: int, zone: tzinfo) -> str:
    seconds = end_s - start_s < _SHOWS_SECONDS_S and bool(start_s % 60 or end_s % 60)
    return f"{clock(start_s, zone, seconds)}–{clock(end_s, zone, seconds)}"


def span_beside_length(start_s: int, end_s: int, zone: tzinfo) -> str:
    """Its ends are as many minutes apart as the rounded length says."""
    if end_s - start_s >= _SHOWS_SECONDS_S:
        start_s, end_s = start_s - start_s % 60, start_s - start_s % 60 + 60 * round((end_s - start_s) / 60)
    return clock_span(start_s, end_s, zone)


def marks(start_s: int, end_s: int, step_s: int, zone: tzinfo) -> list[int]:
    """The moments in a span, both ends included, at which the clock shows a whole multiple of the step."""
    fine_s = min(step_s, 900)  # Every zone is a whole number of quarter-hours from UTC.
    moments = ((s, datetime.fromtimestamp(s, zone)) for s in range(start_s + -start_s % fine_s, end_s + 1, fine_s))
    return [s for s, at in moments if (at.hour * 3600 + at.minute * 60 + at.second) % step_s == 0]
