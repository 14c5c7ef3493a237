import struct

import numpy as np
import pytest

from ingestion.readers.errors import BadInput, OverLimit
from tests.loggers import writers
from tests.loggers.reading import assert_same, read
from tests.loggers.writers import START, fit, fit_beats, fit_records, seconds, tcx

POINTS = [
    ("2025-06-03T09:30:00Z", 90),
    ("2025-06-03T09:30:01Z", None),
    ("2025-06-03T11:30:02.500+02:00", 95),
    ("2025-06-03T09:30:03Z", 0),
    ("2025-06-03T09:55:00.000Z", 101),
]


def readings(result):
    stream = result.heart_rate
    return list(zip((stream.time_us - seconds(START) * 10**6) / 1e6, stream.values[:, 0], strict=True))


def test_tcx_gives_the_points_that_have_a_heart_rate_and_keeps_their_hole():
    result = read(tcx(POINTS))
    assert readings(result) == [(0, 90), (2.5, 95), (1500, 101)]
    assert result.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_tcx_saved_another_way_reads_the_same(encoding):
    resaved = "   " + tcx(POINTS).decode().replace("<Track>", "<Notes>Zoë</Notes>\r\n<Track>")
    assert_same(read(resaved.encode(encoding)).streams, read(tcx(POINTS)).streams)


def test_tcx_times_with_no_zone_take_the_persons():
    result = read(tcx([("2025-06-03T18:30:00", 90)]), timezone="Asia/Tokyo")
    assert readings(result) == [(0, 90)]
    assert result.warns("Asia/Tokyo")


def test_an_unreadable_point_costs_only_itself():
    result = read(tcx([("noon", 80), *POINTS]))
    assert len(result.heart_rate) == 3
    assert result.warns("left out")


def test_xml_entities_are_refused():
    with pytest.raises(BadInput, match="entities"):
        read(tcx(POINTS).replace(b"?>", b'?><!DOCTYPE TrainingCenterDatabase [<!ENTITY a "aaaa">]>'))


def test_deep_xml_is_refused():
    with pytest.raises(OverLimit, match="levels"):
        read(tcx(POINTS).replace(b"<Track>", b"<a>" * 100_000))


@pytest.mark.parametrize("content", [tcx([("2025-06-03T09:30:00Z", None)]), fit(fit_records([(0, 255)]))])
def test_an_activity_without_heart_rate_says_so(content):
    with pytest.raises(BadInput, match="holds no heart rate"):
        read(content)


def test_fit_gives_the_records_that_have_a_heart_rate():
    result = read(fit(fit_records([(0, 90), (1, 255), (2, 0), (7, 95)])))
    assert readings(result) == [(0, 90), (7, 95)]
    assert result.warnings == []


def test_a_straps_beats_in_a_chained_file_fill_in_where_the_watch_has_none():
    beats_s, bpm = 0.25 + np.arange(100) * 0.75, list(range(70, 170))
    result = read(fit(fit_records([(0, 66), (1, 67), (50, 255)])) + fit(fit_beats(beats_s, bpm)))
    assert readings(result) == [(0, 66), (1, 67), *(beat for beat in zip(beats_s, bpm, strict=True) if beat[0] > 11)]


def test_a_watchs_all_day_heart_rate_has_short_timestamps():
    zero_s = seconds(START) - writers.FIT_EPOCH_S
    rows = [struct.pack("<HB", (zero_s + at) & 0xFFFF, 60) for at in range(0, 86_400, 7200)]
    body = writers.fit_messages(55, [(253, 4, 0x86)], [struct.pack("<I", zero_s)])
    body += writers.fit_messages(55, [(26, 2, 0x84), (27, 1, 2)], rows)
    assert readings(read(fit(body))) == [(at, 60) for at in range(0, 86_400, 7200)]


def test_fit_from_a_device_with_no_date_needs_a_start():
    result = read(fit(fit_records([(0, 90), (1, 91)], zero_s=5000)))
    assert not result.has_start
    assert result.heart_rate.time_us.tolist() == [0, 1_000_000]
