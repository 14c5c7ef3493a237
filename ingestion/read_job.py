"""The job that turns an uploaded file into parts, or moves a recording's parts to a start that was given later."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

from django.core.files.storage import default_storage

from ingestion.files import NewFiles, discard, erase, person_folder
from ingestion.jobs import Claim
from ingestion.models import Part, Recording
from ingestion.parts import place_parts, read_part, spans_of, write_part
from ingestion.readers import formats
from ingestion.readers.checks import NO_START
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import US_PER_S, Reading, ReadOptions, Stream
from ingestion.samples import UNUSED, Spool
from ingestion.stale import mark_stale
from ingestion.uploads import local_path


def run(claim: Claim) -> None:
    recording = Recording.objects.filter(pk=claim.target).select_related("person").first()
    if recording is None or recording.state == Recording.State.DONE:
        return
    reading, parts, refusal = None, [], ""
    with ExitStack() as stack:
        files = stack.enter_context(NewFiles(person_folder(recording.person_id)))
        try:
            reading = _from_original(recording, stack) if recording.original else _from_parts(recording)
            spool = stack.enter_context(Spool(reading.blocks))
            parts = [write_part(files, recording, hour[2], spool.hour(*hour)) for hour in spool.hours]
        except BadInput as error:
            refusal = str(error)
        with claim.guard():
            now = Recording.objects.get(pk=recording.pk)  # Deleting it deletes the job, so the guard vouches for it.
            if _request(now) != _request(recording):  # It was asked for again, and that run has the last word.
                discard(part.path for part in parts)
                files.keep()
                return
            if reading is None or refusal:
                now.state, now.error = Recording.State.FAILED, refusal
            else:
                _replace_parts(now, reading, parts)
            files.keep()
            # What may hold a position or a name never outlives its reading. Bare samples stay if some were left out.
            if not (reading and reading.only_samples and (refusal or reading.warnings)):
                discard([now.original])
                now.original = ""
            now.save()
    if recording.original and not now.original:
        erase(recording.original)


def give_up(target: int, reason: str) -> None:
    Recording.objects.filter(pk=target).update(state=Recording.State.FAILED, error=reason)


def _request(recording: Recording) -> tuple[object, ...]:
    return recording.original, recording.given_start, recording.given_timezone


def _from_original(recording: Recording, stack: ExitStack) -> Reading:
    original = stack.enter_context(default_storage.open(recording.original))
    path = stack.enter_context(local_path(original, recording.name))
    return formats.read(path, ReadOptions(recording.given_timezone or recording.person.timezone, recording.given_start))


def _from_parts(recording: Recording) -> Reading:
    parts = list(recording.parts.order_by("first_us"))
    if not parts or not all(part.path for part in parts):
        raise BadInput(recording.error or "this file is no longer kept: upload it again")
    had_start = any(part.placement != UNUSED for part in parts)
    shift_us = 0
    if recording.given_start:
        shift_us = round(recording.given_start.timestamp() * US_PER_S) - (parts[0].first_us if had_start else 0)

    def blocks() -> Iterator[Stream]:
        return (replace(stream, time_us=stream.time_us + shift_us) for stream in map(read_part, parts))

    warnings = [w for w in recording.warnings if not (recording.given_start and w == NO_START)]
    return Reading(recording.format, blocks(), warnings, has_start=had_start or bool(recording.given_start))


def _replace_parts(recording: Recording, reading: Reading, parts: list[Part]) -> None:
    former = list(recording.parts.all())
    recording.parts.all().delete()
    discard(part.path for part in former)
    Part.objects.bulk_create(parts)
    recording.state = Recording.State.DONE if reading.has_start else Recording.State.NEEDS_START
    recording.format, recording.warnings, recording.error = reading.format, reading.warnings, ""
    mark_stale(recording.person_id, spans_of([*(p for p in former if p.placement != UNUSED), *place_parts(recording)]))
