"""Marking a person's time as owed a new analysis."""

import time
from collections.abc import Iterable

from django.conf import settings

from ingestion import jobs
from ingestion.models import StaleSpan
from ingestion.samples import HOUR_S

LONGEST_SPAN_S = 26 * HOUR_S  # One step of the analysis: any whole day fits.
NEAR_S = HOUR_S  # Spans closer than this share most of their work.
OPEN_DAY_DELAY_S = 7  # With the job itself and the page's next look, an open day is at most 15 s behind.
_GOLDEN = (5**0.5 - 1) / 2  # Its multiples, less their whole part, are spread evenly.


def record_stale(person_id: int, spans: Iterable[tuple[int, int]]) -> bool:
    """Stores the spans, near ones joined, and says whether there were any."""
    joined: list[list[int]] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1] + NEAR_S and end_s - joined[-1][0] <= LONGEST_SPAN_S:
            joined[-1][1] = max(joined[-1][1], end_s)
        else:
            joined.append([start_s, end_s])
    StaleSpan.objects.bulk_create(StaleSpan(person_id=person_id, start_s=start, end_s=end) for start, end in joined)
    return bool(joined)


def mark_stale(person_id: int, spans: Iterable[tuple[int, int]]) -> None:
    """Call in the transaction that makes the change."""
    if record_stale(person_id, spans):
        ask_for_analysis(person_id)


def ask_for_analysis(person_id: int, delay_s: float = 0) -> None:
    jobs.enqueue("analyse", person_id, person_id, delay_s)


def ask_in_turn(person_id: int) -> None:
    """For live samples, which gather until the person's turn, or for a few seconds if somebody looks at the day."""
    every_s = settings.ACTIDOTE_LIVE_DELAY_S
    delay_s = (person_id * _GOLDEN * every_s - time.time()) % every_s if every_s else 0
    jobs.enqueue("analyse", person_id, person_id, delay_s, if_wanted_s=OPEN_DAY_DELAY_S)


def without_turn(person_ids: set[int]) -> set[int]:
    """Call once live samples are committed. For the others nothing need be written."""
    return person_ids - jobs.due_within("analyse", person_ids, settings.ACTIDOTE_LIVE_DELAY_S)
