"""From samples to days, with no database: what `actidote analyze` runs, and what a notebook can call."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta, tzinfo

from analytics.energy.subject import Subject
from analytics.pipeline.interpret import EVIDENCE_REACH_S, interpret
from analytics.pipeline.measure import measure
from analytics.pipeline.plan import Plan
from analytics.timeline.calendar import day_span, days_touching
from analytics.timeline.nights import night_before, with_night, with_sleep
from analytics.timeline.seconds import Timeline
from ingestion.samples import HOUR_S, Samples


def analyse_span(samples: Samples, start_s: int, end_s: int, subject: Subject, plan: Plan | None = None) -> Timeline:
    """The timeline of a span of UTC seconds. It is the same however a longer span is cut, and so has no sleep."""
    plan = plan or Plan()
    evidence = measure(samples, start_s - EVIDENCE_REACH_S, end_s + EVIDENCE_REACH_S, subject, plan)
    return interpret(evidence, start_s, end_s, subject, plan)


def analyse_days(
    samples: Samples, dates: Iterable[date], zone: tzinfo, subject: Subject, plan: Plan | None = None
) -> Iterator[tuple[date, Timeline]]:
    """The timeline of each date, with its sleep. The dates come in order, and two days are in memory at a time."""
    held: dict[date, Timeline] = {}

    def settle(morning: date) -> None:
        night = night_before(morning, zone, held.values())
        held.update({day: with_night(timeline, morning, zone, night) for day, timeline in held.items()})

    def finish(day: date) -> tuple[date, Timeline]:
        settle(day + timedelta(days=1))
        return day, with_sleep(held.pop(day), subject)

    for day in dates:
        before = list(held)
        held[day] = analyse_span(samples, *day_span(day, zone), subject, plan)
        if before != [day - timedelta(days=1)]:
            settle(day)
        yield from map(finish, before)
    yield from map(finish, list(held))


def dates_of(hours: Iterable[int], zone: tzinfo) -> list[date]:
    """The local dates that these UTC hours, each given by its first second, fall on."""
    return sorted({day for hour_s in hours for day in days_touching(hour_s, hour_s + HOUR_S, zone)})
