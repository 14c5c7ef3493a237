"""A file cut or damaged anywhere gives its sound part with a warning, or a clear error."""

import tracemalloc
import zipfile
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestion.readers.errors import BadInput
from tests.loggers import wearables, writers
from tests.loggers.phones import Recording
from tests.loggers.reading import read

G = writers.movement_g(1200)
PHONE = Recording("ios", samples=60, without=["WristMotion"])
FILES = {
    "ax3": writers.cwa(G),
    "ax6": writers.cwa(G[:400], layout="wide", deg_s=G[:400] * 50),
    "gt3x": writers.gt3x(writers.gt3x_activity(G), zipfile.ZIP_STORED),
    "deflated gt3x": writers.gt3x(writers.gt3x_activity(G, packed=True)),
    "old gt3x": writers.old_gt3x(G),
    "zip": PHONE.zip(streamed=True),
    "geneactiv": writers.geneactiv(G),
    "csv": PHONE.csv("AccelerometerUncalibrated"),
    "json": Recording(samples=40, without=["WristMotion", "Accelerometer", "AccelerometerUncalibrated"]).json(),
    "tcx": writers.tcx([(f"2025-06-03T09:30:{second:02}Z", 100 + second) for second in range(30)]),
    "fit": writers.fit(writers.fit_records([(at, 100 + at) for at in range(30)]))
    + writers.fit(writers.fit_beats(60 + np.arange(33) * 0.75, [80] * 33)),
    "agdc": wearables.agdc(G[:640]),
    "avro": wearables.embraceplus(*np.split(G, 10)),
    "movesense": wearables.movesense(G[:160]),
    "fitbit": wearables.fitbit(range(70, 100)),
    "gpx": wearables.gpx(range(70, 100)),
    "fit motion": wearables.fit_motion(G[:500]),
}
WITH_CHECKSUMS = ["ax3", "ax6", "gt3x", "old gt3x"]
PLACES = st.integers(0, 10_000)


@cache
def whole(kind):
    return read(FILES[kind], timezone="UTC")


def outcome(content):
    """The result, or None for a clear error. Neither may cost much memory or repeat a name or a position."""
    tracemalloc.start()
    try:
        result = read(content, timezone="UTC")
        said = result.warnings
    except BadInput as error:
        result, said = None, [str(error)]
    finally:
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak_bytes < 100e6
    assert not any(secret in text for text in said for secret in ("Simulated", "12.345", "\n"))
    return result


def assert_part_of(result, kind, slack_rows=0):
    for key, stream in result.streams.items():
        original = whole(kind).streams[key]
        at = np.minimum(np.searchsorted(original.time_us, stream.time_us - 1000), len(original) - 1)
        right = np.all(original.values[at] == stream.values, axis=1) & (
            abs(original.time_us[at] - stream.time_us) < 1000
        )
        assert np.count_nonzero(~right) <= slack_rows


def rows(result):
    return sum(map(len, result.streams.values()))


@pytest.mark.parametrize("kind", FILES)
@settings(derandomize=True, deadline=None, max_examples=20)
@given(PLACES)
def test_a_file_cut_anywhere(kind, place):
    whole(kind)
    content = FILES[kind][: len(FILES[kind]) * place // 10_001]
    if not (result := outcome(content)):
        return
    # Without its Metadata.csv, a cut zip may have the opposite sign. A lone packet shows no step.
    if kind != "zip" and not (kind == "movesense" and rows(result) <= 16):
        assert_part_of(result, kind, slack_rows=kind == "csv")  # A last number may lose digits unseen.
    ends_cleanly = kind == "csv" or (kind.startswith("ax") and len(content) % 512 == 0)
    ends_cleanly |= kind == "fit" and FILES[kind][len(content) + 8 :].startswith(b".FIT")
    ends_cleanly |= kind == "avro" and content.endswith(FILES[kind][-16:])
    assert ends_cleanly or result.warns("cut short") or rows(result) == rows(whole(kind))


@pytest.mark.parametrize("kind", FILES)
def test_a_file_cut_near_its_end_gives_over_half_of_itself(kind):
    result = outcome(FILES[kind][: len(FILES[kind]) * 9 // 10 - 3])
    assert rows(result) > 0.5 * rows(whole(kind))


@pytest.mark.parametrize("kind", FILES)
@settings(derandomize=True, deadline=None, max_examples=25)
@given(PLACES, st.sampled_from([0, 1, 4, 700]), st.binary(max_size=8) | st.sampled_from([b"\xff" * 4, bytes(700)]))
def test_a_file_damaged_anywhere(kind, place, lost_bytes, instead):
    whole(kind)
    at = len(FILES[kind]) * place // 10_001
    result = outcome(FILES[kind][:at] + instead + FILES[kind][at + lost_bytes :])
    reaches_end = at + lost_bytes > len(FILES[kind]) - 22  # A zip that has lost its end has nothing to be checked by.
    if result and kind in WITH_CHECKSUMS and not (kind == "old gt3x" and reaches_end):
        # Damage meets a .gt3x record's one byte of checksum once in 256 times; the zip's own checksum still warns.
        assert_part_of(result, kind, slack_rows=100 if kind == "gt3x" and result.warns("damaged") else 0)
        assert rows(result) == rows(whole(kind)) or result.warns("damaged") or at + lost_bytes > len(FILES[kind]) - 512
    elif result:
        assert rows(result) <= 2 * rows(whole(kind))
        assert all(np.isfinite(stream.values).all() for stream in result.streams.values())
