"""Motion is rounded once, in the same way whichever way it comes."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from django.core.files.storage import default_storage
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestion import jobs
from ingestion.faults.judging import judge
from ingestion.faults.packets import gathered
from ingestion.parquet import from_parquet, to_parquet
from ingestion.parts import read_part
from ingestion.readers import formats
from ingestion.readers.streams import US_PER_S, ReadOptions, Stream
from ingestion.rounding import rounded
from ingestion.samples import Spool, join
from tests.factories import NOON_S, as_csv, bearer, outing, record, same
from tests.platform.test_samples import noise
from tests.platform.ways import analyzed, as_served, days, message, pieces, put_chunk, send, upload

VERSION_1 = Path(__file__).with_name("samples_version_1.parquet")  # As the first release wrote it.
ROWS = np.arange(100)
IN_VERSION_1 = Stream(
    "acceleration", NOON_S * US_PER_S + ROWS * 20_003, np.column_stack([ROWS / 700, -ROWS / 900, 9.8 + ROWS / 1300])
)


def from_a_phone():
    exact, random = outing(rate_hz=50), np.random.default_rng(0)
    time_us = exact.time_us + random.integers(0, 300, len(exact))
    return Stream("acceleration", time_us, exact.values + random.normal(0, 0.001, exact.values.shape))


def stored(person):
    jobs.run_all()
    return join([read_part(part) for part in person.parts.all()])


@settings(derandomize=True, deadline=None)
@given(st.integers(-(10**16), 10**16), st.floats(-(2.0**60), 2.0**60, width=32))
def test_rounding_is_fine_keeps_the_second_and_can_be_repeated(time_us, value):
    once = rounded(Stream("acceleration", [time_us], [[value, -value, 0]]))
    assert 0 <= time_us - once.time_us[0] < 100 and once.time_us[0] // US_PER_S == time_us // US_PER_S
    assert abs(float(once.values[0, 0]) - value) <= 0.0005
    assert same(rounded(once), once) and not np.signbit(once.values[once.values == 0]).any()


def test_the_largest_floats_stay_finite():
    assert np.isfinite(rounded(Stream("acceleration", [0], [[3e38, -3e38, 1]])).values).all()


@pytest.mark.parametrize(("sensor", "row"), [("heart_rate", [71.3333]), ("force", [1e-5, 2e-5, 3e11])])
def test_heart_rate_and_force_stay_as_they_are(sensor, row):
    assert same(rounded(stream := Stream(sensor, [123_456], [row])), stream)


def test_a_gyroscope_keeps_its_values_and_its_accelerometers_times():
    row = [[1e-5, 0.12345, 30]]
    assert same(rounded(Stream("gyroscope", [123_456], row)), Stream("gyroscope", [123_400], row))


def test_every_way_in_stores_the_same_and_gives_the_same_day(client, person, tmp_path, capsys):
    phone = from_a_phone()
    expected = as_served(analyzed(tmp_path, capsys, chair=phone))
    device = bearer(person, "chair", platform="android")

    def in_chunks():
        send(client, device, "POST", "sessions/", {"id": "s1"})
        for number, chunk in enumerate(pieces(phone, 5000)):
            put_chunk(client, device, number, chunk)

    def live():
        for number, piece in enumerate(pieces(phone, 1000)):
            send(client, device, "POST", "sensor-logger/", message(piece, number))

    for way in (lambda: upload(client, device, as_csv(phone)), in_chunks, live):
        person.recordings.all().delete()
        way()
        assert same(stored(person), rounded(phone))
        assert days(client, person) == expected


def test_a_stored_file_is_a_small_plain_file(person):
    phone = from_a_phone()
    part = record(person, phone).parts.get()
    path = Path(default_storage.path(part.path))
    table = pd.read_parquet(path)
    assert table[["acc_x", "acc_y", "acc_z"]].to_numpy() == pytest.approx(phone.values, abs=0.0005)
    assert table["time"][0].timestamp() == pytest.approx(phone.time_us[0] / US_PER_S, abs=0.0001)
    assert same(join(list(formats.read(path, ReadOptions()).blocks)), rounded(phone))
    assert part.size_bytes < 0.6 * len(to_parquet(phone))


def test_a_file_of_version_1_opens_whole():
    assert same(from_parquet(VERSION_1.read_bytes(), "acceleration"), IN_VERSION_1)


def test_samples_sent_again_to_a_part_of_version_1_count_once(client, person):
    device = bearer(person, "chair")
    send(client, device, "POST", "sessions/", {"id": "s1"})
    put_chunk(client, device, 0, IN_VERSION_1)
    jobs.run_all()
    Path(default_storage.path(person.parts.get().path)).write_bytes(VERSION_1.read_bytes())
    put_chunk(client, device, 1, IN_VERSION_1.rows(slice(50, None)))
    assert same(stored(person), rounded(IN_VERSION_1))


def test_a_file_of_a_later_version_is_refused():
    later = pq.read_table(VERSION_1).replace_schema_metadata({"actidote.samples.version": "3"})
    pq.write_table(later, file := io.BytesIO())
    with pytest.raises(ValueError, match="newer ActiDote"):
        from_parquet(file.getvalue(), "acceleration")


CLOSE_TIMES = {
    "one close pair": np.insert(np.arange(200) * 20_000, 101, 2_000_040),
    "bursts": (np.arange(40)[:, None] * 100_000 + np.arange(5) * 30).ravel(),
    "16 kHz": np.arange(200) * 62,
}


@pytest.mark.parametrize("kind", CLOSE_TIMES)
@pytest.mark.parametrize("cut", [100, 101, 102, 103])
def test_times_that_fall_together_lose_no_row_wherever_they_are_cut(kind, cut):
    time_us = NOON_S * US_PER_S + CLOSE_TIMES[kind]
    whole = replace(noise(0, len(time_us), 1), time_us=time_us)
    with Spool([whole.rows(slice(cut))]) as first, Spool([whole.rows(slice(cut, None))]) as second:
        halves = [spool.runs["acceleration", False][0].read(NOON_S) for spool in (second, first)]
    assert same(gathered(halves), rounded(whole))


def test_rounding_is_not_taken_for_a_real_sensors_noise():
    """A drawn curve on one axis would then be a sensor with two stuck ones."""
    at_s = np.arange(3000) / 50
    values = np.column_stack([2 * np.sin(2 * np.pi * at_s * 0.7), np.full(3000, 1.2), np.full(3000, 9.7)])
    drawn = rounded(Stream("acceleration", np.rint((NOON_S + at_s) * US_PER_S), values))
    assert judge(drawn, slice(0, len(drawn)), NOON_S, None).faults == {}
    values[:, 0] += np.random.default_rng(0).normal(0, 0.005, 3000)
    real = rounded(replace(drawn, values=values))
    assert list(judge(real, slice(0, len(real)), NOON_S, None).faults) == ["stuck"]
