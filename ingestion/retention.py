"""Deleting raw samples after the time that the installation keeps them. Their results stay."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from ingestion.files import discard
from ingestion.jobs import lock_person
from ingestion.models import Part, Recording, StaleSpan
from ingestion.samples import HOUR_S

_TIME_TO_CORRECT = timedelta(days=1)  # An old file that was just uploaded can still get another placement.


def expire_samples() -> None:
    if not settings.ACTIDOTE_KEEP_SAMPLES_DAYS:
        return
    now = timezone.now()
    horizon = now - timedelta(days=settings.ACTIDOTE_KEEP_SAMPLES_DAYS)
    expired = (
        Part.objects.filter(hour_s__lt=horizon.timestamp() - HOUR_S, written_at__lt=now - _TIME_TO_CORRECT)
        .exclude(path="")
        .exclude(recording__state=Recording.State.NEEDS_START, written_at__gte=horizon)
        .exclude(Exists(StaleSpan.objects.filter(person=OuterRef("person"))))  # Never before it is analysed.
    )
    for person_id in expired.values_list("person", flat=True).distinct()[:20]:
        with transaction.atomic():
            lock_person(person_id)
            parts = list(expired.filter(person_id=person_id)[:500])
            Part.objects.filter(pk__in=[part.pk for part in parts]).update(path="", size_bytes=0)
            discard(part.path for part in parts)
    originals = Recording.objects.filter(received_at__lt=horizon).exclude(original="")
    for recording in originals.exclude(state=Recording.State.PROCESSING)[:100]:
        with transaction.atomic():
            if originals.filter(pk=recording.pk, state=recording.state).update(original=""):
                discard([recording.original])
