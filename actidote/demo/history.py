"""The demo's days: simulated, written as plain files and uploaded like anybody's."""

import time
from collections.abc import Iterable, Iterator
from datetime import timedelta

from django.core.files.base import ContentFile

from accounts.models import User
from actidote.demo.cast import CAST, Character
from analytics.simulator import simulate_day
from analytics.timeline.seconds import Activity
from ingestion import jobs
from ingestion.models import Job
from ingestion.parquet import to_parquet
from ingestion.recordings import delete_recording
from ingestion.samples import BODY
from ingestion.uploads import accept_file

RATE_HZ = 25
_FRAME_RATE_HZ = 32


def person_days(days_ago: Iterable[int]) -> Iterator[tuple[Character, int]]:
    return ((character, ago) for ago in days_ago for character in CAST if ago in character.days_ago)


def add_day(character: Character, days_ago: int) -> None:
    """Uploads what is missing of that day, up to now, and returns when its results are there."""
    person = User.objects.filter(username=character.username, simulated=True).first()
    if person is None:
        return
    day = person.today() - timedelta(days=days_ago)
    simulation = simulate_day(character.persona_at(days_ago), day, person.timezone)
    awake = simulation.start_s + (simulation.activity != Activity.SLEEP).nonzero()[0]
    for source, sensor in character.streams:
        placement = "wrist" if source == BODY else source
        start_s, last_s = (
            (simulation.start_s, simulation.end_s) if placement == "wrist" else (int(awake[0]), int(awake[-1]) + 1)
        )
        name, end_s = f"simulated-{day}-{placement}-{sensor}", min(last_s, int(time.time()))
        if end_s <= start_s + 60 or person.recordings.filter(name=f"{name}.parquet").exists():
            continue
        for unfinished in person.recordings.filter(name=f"{name}-so-far.parquet"):
            delete_recording(unfinished)
        content = to_parquet(
            simulation.stream(source, sensor, _FRAME_RATE_HZ if source == "chair" else RATE_HZ, start_s, end_s)
        )
        file = ContentFile(content, f"{name}{'' if end_s == last_s else '-so-far'}.parquet")
        accept_file(person, file, placement, person.tokens.filter(placement=placement).first())
    _finish(person)


def _finish(person: User) -> None:
    """Runs the person's jobs here unless a worker is quicker, so that the demo needs none."""
    while job := Job.objects.filter(person=person, failed_at=None).order_by("-kind").first():
        if not jobs.run(job.kind, job.target):
            time.sleep(0.1)
