"""`actidote inspect` against the answers for real exports. The other tests here hold the same on simulated files."""

import csv
import json
from datetime import datetime

import pytest

from actidote.cli.main import main
from tests.shared import SHARED, needs_shared

FORMATS = SHARED / "formats"
REASONS = {
    "phyphox/ios_linear.zip": "no gravity",
    "physics_toolbox/linear_2018.csv": "no gravity",
    "actigraph_counts/link_90hz_1s_LFE.csv": "counts",
    "sensorlogger_push/three_barometer_messages.txt": "barometer",
}


def answers_by_file():
    found = {}
    if FORMATS.is_dir():
        for name in ("answers.csv", "more_answers.csv"):
            for row in csv.DictReader((FORMATS / name).read_text().splitlines()):
                found.setdefault(row["file"], []).append(row)
    return found


def sensor_of(answer):
    if answer["gravity_included"] == "yes":
        return "acceleration"
    return {"bpm": "heart_rate", "rad/s": "gyroscope", "deg/s": "gyroscope"}.get(answer["unit"])


@needs_shared
@pytest.mark.parametrize("name", answers_by_file() or ["absent"])
def test_inspect_agrees_with_the_answers_or_names_the_reason(name, capsys):
    """Rows of 0,0,0 in ActiLife's CSV are filler. `inspect` counts them, as the answers do; the analysis does not."""
    status = main(["inspect", str(FORMATS / name), "--json"])
    output = capsys.readouterr()
    answers = [answer for answer in answers_by_file()[name] if sensor_of(answer)]
    if not answers:
        assert status == 2
        assert REASONS[name] in output.err
        return
    found = json.loads(output.out)
    for answer in answers:
        (stream,) = [stream for stream in found["streams"] if stream["sensor"] == sensor_of(answer)]
        assert stream["duration_s"] == pytest.approx(float(answer["duration_s"]), rel=0.01)
        assert stream["rate_hz"] == pytest.approx(float(answer["median_rate_hz"]), rel=0.02)
        if mean := answer["mean_vm_ms2"] or answer["mean_bpm"]:
            assert stream["mean"] == pytest.approx(float(mean), rel=0.01)
        check_start(stream["start"], answer, " ".join(found["warnings"]))


def check_start(start, answer, warnings):
    has_zone = answer["start_utc"] != "unknown"
    if not has_zone and not answer["start_local_clock"]:
        assert start is None
        assert "--start" in warnings
        return
    expected = datetime.fromisoformat(answer["start_utc"] if has_zone else answer["start_local_clock"] + "Z")
    assert abs((datetime.fromisoformat(start) - expected).total_seconds()) <= 1
    assert ("no time zone" in warnings) is not has_zone
