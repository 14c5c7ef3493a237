"""The wheel's and the handrim's rules were developed on these recordings. Run with -s to see the figures."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample_poly

from analytics.signal import handrim
from analytics.signal.counts import counts, counts_per_second
from analytics.signal.wheel import analyse_wheel
from analytics.timeline.seconds import Activity
from ingestion.readers import formats
from ingestion.readers.streams import COLUMNS, STANDARD_GRAVITY, US_PER_S, ReadOptions, Stream
from ingestion.samples import join
from tests.sensors.streams import times_us
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
RECORDINGS = SHARED / "recordings"
TRIALS = ("handrim/lpath1", "handrim/lpath2", "handrim/ramp1")


def read(name, file, *sensors):
    table = pd.read_csv(RECORDINGS / name / f"{file}.csv.gz")
    return [join([Stream(s, np.rint(table.time * US_PER_S), table[list(COLUMNS[s])].to_numpy())]) for s in sensors]


def span(stream):
    return int(stream.time_us[0] // US_PER_S), int(stream.time_us[-1] // US_PER_S) + 1


@cache
def motion(name):
    return read(name, "wheel", "acceleration", "gyroscope")


@cache
def wheel(name, gyroscope=True):
    acceleration, rotation = motion(name)
    return analyse_wheel(acceleration, rotation if gyroscope else Stream.empty("gyroscope"), *span(acceleration))


def with_a_wheel(folder=""):
    index = pd.read_csv(RECORDINGS / "index.csv")
    return index.recording[index.streams.str.contains("wheel") & index.recording.str.startswith(folder)].tolist()


def test_counts_equal_actilifes():
    reading = formats.read(SHARED / "formats/actigraph_gt3x/counts_pair.gt3x", ReadOptions())
    stream = join([block for block in reading.blocks if block.sensor == "acceleration"])
    ours = counts_per_second(stream, *span(stream)).reshape(-1, 5, 3).sum(axis=1)
    theirs = pd.read_csv(SHARED / "formats/actigraph_counts/counts_pair_5s.csv")[["axis2", "axis1", "axis3"]].to_numpy()
    print(f"{(ours == theirs).sum()} of {theirs.size} equal; totals {ours.sum()} and {theirs.sum()}")
    np.testing.assert_array_equal(ours, theirs)


def test_a_watch_at_20_hz_has_the_counts_of_its_signal_at_30_hz():
    ours = theirs = 0
    for folder in sorted(RECORDINGS.glob("seated/w*")):
        (watch,) = read(folder, "wrist", "acceleration")
        if round(US_PER_S / np.median(np.diff(watch.time_us))) == 20:
            values = watch.values[: len(watch) // 20 * 20]
            even = Stream("acceleration", times_us(len(values) / 20, 20), values)
            ours += counts_per_second(even, *span(even)).sum()
            theirs += counts(resample_poly(values / STANDARD_GRAVITY, 3, 2, padtype="edge"), 30).sum()
    print(f"totals {ours} and {theirs}: {ours / theirs - 1:+.2%}")
    assert ours == pytest.approx(theirs, rel=0.005)


@pytest.mark.parametrize("gyroscope", [True, False])
def test_the_wheel_tells_propulsion_from_standing(gyroscope):
    labels, found = pd.read_csv(RECORDINGS / "labels.csv"), {"propulsion": [], "stationary": []}
    for row in labels[labels.recording.isin(with_a_wheel()) & labels.label.isin(found)].itertuples():
        seconds = np.arange(row.start + 1, row.end - 1).astype(int) - span(motion(row.recording)[0])[0]
        found[row.label] += wheel(row.recording, gyroscope).activity[seconds].tolist()
    for label, activity in (("propulsion", Activity.PROPULSION), ("stationary", Activity.REST)):
        print(f"gyroscope {gyroscope}: {label} in {found[label].count(activity)} of {len(found[label])} s")
        assert found[label].count(activity) > 0.97 * len(found[label])


@pytest.mark.parametrize("gyroscope", [True, False])
def test_the_wheel_counts_the_cycles_of_straight_runs(gyroscope):
    runs, missed = pd.read_csv(RECORDINGS / "pushes.csv"), 0
    for run in runs.itertuples():
        times = wheel(run.recording, gyroscope).push_times_us / US_PER_S
        missed += abs(np.diff(np.interp([run.start, run.end], times, np.arange(len(times))))[0] - run.pushes)
    print(f"gyroscope {gyroscope}: error {missed / runs.pushes.sum():.1%} of {runs.pushes.sum()} in {len(runs)} runs")
    assert missed < 0.06 * runs.pushes.sum()


def test_only_the_terrain_gyroscopes_are_said_to_clip():
    flagged = {name: wheel(name).clipped.sum() for name in with_a_wheel()}
    at_the_limit = {name for name in with_a_wheel("terrain") if (np.abs(motion(name)[1].values) > 4.3).sum() > 100}
    print(f"{sum(flagged.values())} s clipped, in {np.count_nonzero(list(flagged.values()))} recordings")
    assert len(at_the_limit) > 8
    assert all(flagged[name] for name in at_the_limit)
    assert not any(flagged[name] for name in with_a_wheel("court"))


def test_gravity_gives_the_distance_where_the_gyroscope_is_absent_or_clips():
    errors = {"absent": [], "clips": []}
    for name in with_a_wheel("court"):
        (acceleration, rotation), true = motion(name), np.nansum(wheel(name).speed_rad_s)
        errors["absent"].append(np.nansum(wheel(name, False).speed_rad_s) / true - 1)
        if (np.abs(rotation.values) > 4.33).any():
            clipped = analyse_wheel(
                acceleration, replace(rotation, values=rotation.values.clip(-4.33, 4.33)), *span(rotation)
            )
            errors["clips"].append(np.nansum(clipped.speed_rad_s) / true - 1)
    for case, error in errors.items():
        print(f"{case}: {len(error)} recordings, mean {np.abs(error).mean():.1%}, worst {np.abs(error).max():.1%}")
        assert np.abs(error).mean() < 0.06


@pytest.mark.parametrize("name", TRIALS)
def test_the_handrim_finds_each_reference_push_and_no_braking(name):
    (force,), reference = read(name, "force", "force"), pd.read_csv(RECORDINGS / name / "pushes.csv")
    found = handrim.push_times_us(force, *span(force)) / US_PER_S
    print(f"{name}: {len(reference)} pushes, {len(found)} by force, {len(wheel(name).push_times_us)} by wheel speed")
    assert len(found) == len(reference)
    assert ((found > reference.start) & (found < reference.end)).all()
