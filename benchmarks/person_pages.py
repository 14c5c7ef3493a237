"""CPU time and queries for a person's pages, with a year of simulated days stored on SQLite.

python -m benchmarks.person_pages
"""

import os
import statistics
import sys
import tempfile
import time
from datetime import date, timedelta
from typing import Any

import django

MOST_MS = 200
_LAST_DAY = date(2026, 3, 8)
_PAGES = (f"day/{_LAST_DAY}/", f"week/?date={_LAST_DAY}", f"trends/?weeks=52&date={_LAST_DAY}")
_RUNS = 9


def _person_with_a_year() -> Any:
    """One simulated day from chair and wrist is analysed, and stored under each date."""
    from accounts.models import User
    from analytics.days import analyse_span
    from analytics.results import store_day
    from analytics.setups import setup_on
    from analytics.simulator import Persona, simulate_day
    from analytics.timeline.calendar import day_span
    from analytics.timeline.seconds import Timeline
    from ingestion.samples import SpooledSamples

    person = User.objects.create_user("simulated", simulated=True, welcomed=True)
    person.masses.create(since=_LAST_DAY, mass_kg=75)
    setup, simulation = setup_on(person, _LAST_DAY), simulate_day(Persona(), _LAST_DAY)
    streams = [(placement, simulation.stream(placement)) for placement in ("chair", "wrist")]
    samples = SpooledSamples.of([*streams, ("wrist", simulation.stream("body", "heart_rate"))])
    day = analyse_span(samples, *day_span(_LAST_DAY, person.zone), setup.subject, setup.plan)
    for back in range(365):
        shift_s = back * 86_400
        moved = Timeline(day.start_s - shift_s, day.rows, day.push_times_us - shift_s * 1_000_000, day.names)
        store_day(person, _LAST_DAY - timedelta(days=back), moved, setup.subject, setup.digest)
    return person


def _median_ms(client: Any, page: str) -> float:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    times_ms = []
    for _ in range(_RUNS):
        with CaptureQueriesContext(connection) as queries:
            began = time.process_time()
            response = client.get(f"/people/me/{page}")
            times_ms.append(1000 * (time.process_time() - began))
        assert response.status_code == 200
    median_ms = statistics.median(times_ms)
    print(f"{page:34} {median_ms:4.0f} ms of CPU, {len(queries)} queries, {len(response.content) / 1000:.0f} kB")
    return median_ms


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(ACTIDOTE_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="actidote.settings")
        os.environ.pop("DATABASE_URL", None)
        django.setup()
        from django.core.management import call_command
        from django.test import Client

        call_command("migrate", verbosity=0)
        client = Client(headers={"Host": "127.0.0.1"})
        client.force_login(_person_with_a_year())
        return int(max(_median_ms(client, page) for page in _PAGES) > MOST_MS)


if __name__ == "__main__":
    sys.exit(main())
