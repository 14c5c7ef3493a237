"""The job that brings one person's days up to date, the newest first."""

import time
from contextlib import suppress

from django.db import Error as DatabaseError
from django.db.models import F

from accounts.models import User
from analytics.updating.redo_span import refresh
from ingestion import jobs
from ingestion.compaction import compact
from ingestion.models import StaleSpan
from ingestion.stale import LONGEST_SPAN_S, NEAR_S, ask_for_analysis
from ingestion.storing import remembering

_TURN_S = 2  # After this long the job goes to the back of the queue, so that a year of days holds nobody up.
_SPANS_AT_ONCE = 100
_SPAN_TRIES = jobs.MOST_TRIES - 1  # The job's last try sets a deadly span aside, and goes on with the others.


@remembering()
def run(claim: jobs.Claim) -> None:
    turn_ends = time.monotonic() + _TURN_S
    if compact(claim):
        ask_for_analysis(claim.target)
    while spans := _next_spans(claim.target):
        person = User.objects.get(pk=claim.target)  # After the spans, so that it has the change that they are for.
        if not person.masses.exists():
            return
        _work_off(claim, person, spans)
        if time.monotonic() > turn_ends:
            ask_for_analysis(claim.target)
            return


def give_up(target: int, reason: str) -> None:
    """The spans stay owed, and the failed job carries the reason."""


def _next_spans(person_id: int) -> list[StaleSpan]:
    """The newest span, with those near it. One that has failed before is tried alone."""
    newest, *older = [
        *StaleSpan.objects.filter(person_id=person_id, error="").order_by("-end_s")[:_SPANS_AT_ONCE],
        None,
    ]
    if newest is None:
        return []
    spans, start_s = [newest], newest.start_s
    for span in older if not newest.tries else []:
        if span and not span.tries and span.end_s >= start_s - NEAR_S and newest.end_s - span.start_s <= LONGEST_SPAN_S:
            spans.append(span)
            start_s = min(start_s, span.start_s)
    return spans


def _work_off(claim: jobs.Claim, person: User, spans: list[StaleSpan]) -> None:
    rows = StaleSpan.objects.filter(pk__in=[span.pk for span in spans])
    if spans[0].tries >= _SPAN_TRIES:
        rows.update(error=jobs.DIED)
        return
    rows.update(tries=F("tries") + 1)
    try:
        refresh(claim, person, min(span.start_s for span in spans), spans[0].end_s)
    except Exception as error:
        if isinstance(error, jobs.LostClaim) or jobs.is_outage(error):
            with suppress(DatabaseError):
                rows.filter(tries__gt=0).update(tries=F("tries") - 1)
            raise
        reason = jobs.log_failure(f"Analysis of person {person.pk}", error)
        rows.filter(tries__gte=_SPAN_TRIES).update(error=reason)
    else:
        rows.delete()  # Their results were stored under the claim, whoever holds it by now.
