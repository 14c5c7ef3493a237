import csv
from datetime import datetime

import numpy as np
import pytest

from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY
from tests.loggers import writers
from tests.loggers.reading import read
from tests.shared import SHARED, needs_shared

FORMATS = SHARED / "formats"
ANSWERED = [
    ("sensorlogger/ios_2022_gyro.zip", "Accelerometer+Gravity (derived)", "acceleration"),
    ("sensorlogger/ios_2022_gyro.zip", "Gyroscope", "gyroscope"),
    ("sensorlogger/android_2023.zip", "TotalAcceleration", "acceleration"),
    ("sensorlogger/android_2023.zip", "Gyroscope", "gyroscope"),
    ("sensorlogger/ios_lone/AccelerometerUncalibrated.csv", "raw acceleration", "acceleration"),
    ("sensorlogger/watch_2024/WristMotion.csv", "acceleration+gravity (derived)", "acceleration"),
    ("sensorlogger/watch_2026/WristMotion.csv", "acceleration+gravity (derived)", "acceleration"),
    ("sensorlogger/watch_2026/WatchAccelerometerUncalibrated.csv", "raw acceleration", "acceleration"),
    # This answer, too, fills idle sleep with the held sample and leaves the seconds on USB as a gap.
    ("actigraph_gt3x/idle_sleep_100hz.gt3x", "raw", "acceleration"),
    ("actigraph_gt3x/neo_30hz.gt3x", "raw", "acceleration"),
    ("actigraph_gt3x/counts_pair.gt3x", "raw", "acceleration"),
    ("axivity/ax3_ggirread.cwa", "acc", "acceleration"),
    ("axivity/ax6_ggirread.cwa", "acc", "acceleration"),
    ("geneactiv/ggirread.bin", "acc", "acceleration"),
    ("geneactiv/wristpy.bin", "acc", "acceleration"),
    ("tcx/garmin_sup.tcx", "HR", "heart_rate"),
    ("tcx/polar_m400.tcx", "HR", "heart_rate"),
    ("fit/indoor_trainer.fit", "HR", "heart_rate"),
]


@needs_shared
@pytest.mark.parametrize(("file", "answered_stream", "sensor"), ANSWERED)
def test_a_real_file_gives_its_answer_without_its_name(file, answered_stream, sensor):
    rows = csv.DictReader((FORMATS / "answers.csv").read_text().splitlines())
    (answer,) = (row for row in rows if (row["file"], row["stream"]) == (file, answered_stream))
    (stream,) = (s for s in read((FORMATS / file).read_bytes()).streams.values() if s.sensor == sensor)
    start = answer["start_local_clock"] + "Z" if answer["start_utc"] == "unknown" else answer["start_utc"]
    assert len(stream) == int(answer["samples"])
    assert stream.time_us[0] / 1e6 == pytest.approx(datetime.fromisoformat(start).timestamp(), abs=0.02)
    assert np.ptp(stream.time_us) / 1e6 == pytest.approx(float(answer["duration_s"]), rel=1e-3)
    if mean := answer["mean_vm_ms2"] or answer["mean_bpm"]:
        assert np.linalg.norm(stream.values, axis=1).mean() == pytest.approx(float(mean), rel=1e-3)


@needs_shared
def test_real_messages_of_a_barometer_name_what_is_missing():
    with pytest.raises(BadInput, match="no acceleration or heart rate, only barometer"):
        read((FORMATS / "sensorlogger_push/three_barometer_messages.txt").read_bytes())


@needs_shared
@pytest.mark.parametrize(
    ("name", "export", "rows"), [("neo_30hz", "csv", 18_004), ("idle_sleep_100hz", "csv.gz", 214_000)]
)
def test_a_real_gt3x_has_the_axes_and_values_of_actilifes_export(name, export, rows):
    exported = np.loadtxt(FORMATS / f"actigraph_csv/{name}.{export}", delimiter=",", skiprows=11, max_rows=rows)
    ours = read((FORMATS / f"actigraph_gt3x/{name}.gt3x").read_bytes()).acceleration
    np.testing.assert_allclose(ours.values[:rows] / STANDARD_GRAVITY, exported, atol=0.00051)


def assert_agrees_with_actfast(path):
    import actfast

    theirs = actfast.read(path)["timeseries"]["high_frequency"]
    ours = read(path.read_bytes()).streams
    np.testing.assert_allclose(ours["acceleration", False].values / STANDARD_GRAVITY, theirs["acceleration"], atol=1e-5)
    if "gyroscope" in theirs:
        np.testing.assert_allclose(np.degrees(ours["gyroscope", False].values), theirs["gyroscope"], atol=1e-3)
    # actfast steps at the nominal rate within a sector, and so strays by up to two samples.
    since_us = (theirs["datetime"] - theirs["datetime"][0]) / 1000
    time_us = ours["acceleration", False].time_us
    np.testing.assert_allclose(time_us - time_us[0], since_us, atol=25_000)


@pytest.mark.reference
@needs_shared
@pytest.mark.parametrize("file", [file for file, *_ in ANSWERED if file.endswith((".cwa", ".bin"))])
def test_every_real_sample_agrees_with_actfast(file):
    assert_agrees_with_actfast(FORMATS / file)


@pytest.mark.reference
@pytest.mark.parametrize("how", [{}, {"layout": "wide"}, {"layout": "wide", "deg_s": writers.movement_g(2400) * 90}])
def test_every_generated_sample_agrees_with_actfast(tmp_path, how):
    (tmp_path / "a.cwa").write_bytes(writers.cwa(writers.movement_g(2400), **how))
    assert_agrees_with_actfast(tmp_path / "a.cwa")
