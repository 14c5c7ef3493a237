"""Simulated samples and days for tests."""

import io

import numpy as np
from django.core.files.base import ContentFile

from accounts import tokens
from analytics.energy.intensity import pate_band, standard_met
from analytics.energy.rest import resting_rate
from analytics.results import store_day
from analytics.setups import setup_on
from analytics.simulator import Step, simulate
from analytics.timeline.calendar import day_span
from analytics.timeline.seconds import Activity, Mark, Source, Timeline
from ingestion import jobs
from ingestion.parquet import to_parquet
from ingestion.readers.streams import COLUMNS
from ingestion.uploads import accept_file

NOON_S = 1_772_452_800  # Monday 2026-03-02, 12:00 UTC.
OUTING = [
    Step(Activity.REST, 40),
    Step(Activity.PROPULSION, 90, kind="steady"),
    Step(Activity.DESK_WORK, 60),
    Step(Activity.PROPULSION, 30, kind="steady"),
    Step(Activity.REST, 20),
]


def outing(placement="chair", start_s=NOON_S, script=OUTING, rate_hz=25, sensor="acceleration"):
    """Four simulated minutes, two of them pushing."""
    return simulate(script, start_s).stream(placement, sensor, rate_hz)


def as_csv(stream):
    text = io.StringIO()
    table = np.column_stack([stream.time_us / 1e6, stream.values])
    header = ",".join(["time", *COLUMNS[stream.sensor]])
    np.savetxt(text, table, ["%.6f"] + ["%.9g"] * stream.values.shape[1], ",", header=header, comments="")
    return text.getvalue().encode()


def as_columns(stream):
    values = {name: column.tolist() for name, column in zip(COLUMNS[stream.sensor], stream.values.T, strict=True)}
    return {"time": (stream.time_us / 1e6).tolist(), **values}


def bearer(person, placement="", **fields):
    """Headers with a new upload token, or with no placement a read token."""
    return {"Authorization": f"Bearer {tokens.issue(person, placement, **fields)[1]}"}


def record(person, stream, placement="chair"):
    """Puts a stream through the real pipeline, and returns its recording."""
    recording, _ = accept_file(person, ContentFile(to_parquet(stream), "simulated.parquet"), placement)
    jobs.run_all()
    recording.refresh_from_db()
    return recording


def make_day(person, day, worn_hours=12, light=20, moderate=15, vigorous=0, pushes=1500):
    """A stored day with these minutes of pushing, from 08:00 on, made quickly and without samples."""
    setup = setup_on(person, day)
    timeline = Timeline.absent(*day_span(day, person.zone))
    rest_kcal_min, rest_method = resting_rate(setup.subject)
    worn = timeline.rows[8 * 3600 :][: round(worn_hours * 3600)]
    worn["activity"], worn["kcal_min"], worn["method"], worn["sources"] = Activity.REST, rest_kcal_min, 1, Source.CHAIR
    at = 600
    for minutes, met in ((light, 2), (moderate, 4), (vigorous, 7)):
        bout = worn[at : at + round(minutes * 60)]
        bout["activity"], bout["kcal_min"], bout["method"] = Activity.PROPULSION, met * setup.subject.mass_kg / 60, 2
        bout["marks"][:1] = Mark.BOUT_START
        at += len(bout) + 600
    worn["intensity"] = pate_band(standard_met(worn["kcal_min"], setup.subject.mass_kg), worn["activity"])
    moving = timeline.start_s + np.flatnonzero(timeline.rows["activity"] == Activity.PROPULSION)
    at_s = np.interp(np.linspace(0, len(moving) - 1, pushes), range(len(moving)), moving) if len(moving) else moving
    names = ("", rest_method, "equation_4")
    store_day(
        person, day, Timeline(timeline.start_s, timeline.rows, (at_s * 1e6).astype(int), names), setup.subject, ""
    )


def same(a, b):
    """Of two streams."""
    return np.array_equal(a.time_us, b.time_us) and np.array_equal(a.values, b.values)
