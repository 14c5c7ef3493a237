"""From samples to days, with no database: what `actidote analyze` runs, and what a notebook can call."""

from collections.abc import Iterable
from datetime import date, tzinfo

from analytics.energy.subject import Subject
from analytics.pipeline.interpret import EVIDENCE_REACH_S, interpret
from analytics.pipeline.measure import measure
from analytics.pipeline.plan import Plan
from analytics.timeline.calendar import days_touching
from analytics.timeline.seconds import Timeline
from ingestion.samples import HOUR_S, Samples


def analyse_span(samples: Samples, start_s: int, end_s: int, subject: Subject, plan: Plan | None = None) -> Timeline:
    """The timeline of a span of UTC seconds. It is the same however a longer span is cut."""
    plan = plan or Plan()
    evidence = measure(samples, start_s - EVIDENCE_REACH_S, end_s + EVIDENCE_REACH_S, subject, plan)
    return interpret(evidence, start_s, end_s, subject, plan)


def dates_of(hours: Iterable[int], zone: tzinfo) -> list[date]:
    """The local dates that these UTC hours, each given by its first second, fall on."""
    return sorted({day for hour_s in hours for day in days_touching(hour_s, hour_s + HOUR_S, zone)})
