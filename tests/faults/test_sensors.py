"""Faulty time is left out, and sound time that looks like it is not."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from ingestion.readers.streams import COLUMNS, Stream
from ingestion.rounding import rounded
from ingestion.samples import BODY, faulty_spans
from tests.factories import same
from tests.faults.spoiling import (
    FAULT_S,
    FIRST,
    INSIDE,
    RATE_HZ,
    ROW,
    START_S,
    G,
    all_of,
    coarse,
    frozen,
    garbage,
    in_poses,
    judged,
    kinds,
    sound,
    spoiled,
)
from tests.shared import SHARED, needs_shared

NOISE = np.random.default_rng(2).uniform(-8 * G, 8 * G, INSIDE.sum())
FAULTS = {
    "garbage": ("garbage", garbage),
    "garbage within 2 g": ("garbage", lambda s: garbage(s, 2)),
    "garbage on one axis": ("garbage", lambda s: spoiled(s, NOISE, 0)),
    "no gravity": ("garbage", lambda s: spoiled(s, s.values[INSIDE] / 100)),
    "frozen": ("frozen", frozen),
    "an axis at 2.6 g": ("stuck", lambda s: spoiled(s, 2.6 * G, 1)),
    "an axis at zero": ("stuck", lambda s: spoiled(s, 0, 0)),
    "two axes held": ("stuck", lambda s: spoiled(s, s.values[FIRST, :2], slice(2))),
    "renewed every 2 s": ("stale", lambda s: spoiled(s, s.values[ROW[INSIDE] // 50 * 50])),
    "renewed at 2.5 Hz": ("stale", lambda s: spoiled(s, s.values[ROW[INSIDE] // 10 * 10])),
    "a copied axis": ("copied", lambda s: spoiled(s, s.values[INSIDE, 0], 2)),
    "a negated axis": ("copied", lambda s: spoiled(s, -s.values[INSIDE, 1], 0)),
    "5 Hz": ("rate", lambda s: s.rows(~INSIDE | (ROW % 5 == 0))),
    "a sample in 2 s": ("rate", lambda s: s.rows(~INSIDE | (ROW % 50 == 0))),
}


def lost(samples):
    return faulty_spans(samples, START_S - 86400, START_S + 86400)


@pytest.mark.parametrize("placement", ["chair", "wrist"])
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_and_left_out_and_little_else_is(placement, name):
    kind, spoil = FAULTS[name]
    samples = judged(**{placement: spoil(sound(placement))})
    assert kinds(samples) == [kind] and "faulty" in samples.notices[0][0].text
    [(start_s, end_s)] = lost(samples)
    assert (start_s, end_s) == pytest.approx(FAULT_S, abs=2)
    second = sound(placement).time_us // 10**6
    assert same(all_of(samples, placement), sound(placement).rows((second < start_s) | (second >= end_s)))


def test_mostly_clipped_is_left_out_and_clipped_peaks_are_not():
    wrist = sound("wrist")
    swing = wrist.values[INSIDE] - wrist.values[INSIDE].mean(axis=0)
    assert kinds(judged(wrist=spoiled(wrist, (swing * 30).clip(-2 * G, 2 * G)))) == ["clipped"]
    peaks = (wrist.values[INSIDE] + swing).clip(-1.5 * G, 1.5 * G)
    assert (np.abs(peaks) > 1.49 * G).any(axis=1).mean() > 0.05
    assert kinds(judged(wrist=spoiled(wrist, peaks))) == []


def test_a_frozen_gyroscope_is_left_out_and_a_clipping_one_is_not():
    turning = sound("wheel", "gyroscope")
    assert lost(judged(wheel=frozen(turning))) == [pytest.approx(FAULT_S, abs=1)]
    assert lost(judged(wheel=Stream("gyroscope", turning.time_us, turning.values.clip(-1, 1)))) == []


def test_a_sensor_that_froze_hours_ago_is_still_faulty():
    moving, rows = sound().rows(slice(FIRST)), 3 * 3600 * RATE_HZ
    time_us = moving.time_us[0] + np.arange(FIRST + rows) * (10**6 // RATE_HZ)
    stream = Stream("acceleration", time_us, np.vstack([moving.values, np.tile(moving.values[-1], (rows, 1))]))
    assert lost(judged(chair=stream)) == [pytest.approx((FAULT_S[0], FAULT_S[0] + 3 * 3600), abs=1)]


def drawn(values):
    return Stream("acceleration", sound().time_us, np.broadcast_to(values, (len(ROW), 3)))


WAVE = np.sin(2 * np.pi * ROW / RATE_HZ)[:, None] * [1.2, 0, 0]
SOUND = {
    "as simulated": lambda: sound(),
    "coarse": lambda: coarse(sound()),
    "a coarse wrist": lambda: coarse(sound("wrist")),
    "coarse, and turned since": lambda: drawn(Rotation.random(random_state=1).apply(coarse(sound("wrist")).values)),
    "idle sleep": lambda: Stream("acceleration", sound().time_us, sound().values[np.minimum(ROW, 68 * RATE_HZ)]),
    "half the rate": lambda: sound().rows(~INSIDE | (ROW % 2 == 0)),
    "a hole every 10 s": lambda: sound().rows(ROW % 250 > 20),
    "each value twice": lambda: Stream("acceleration", sound().time_us, sound().values[ROW // 2 * 2]),
    "gravel": lambda: spoiled(sound(), sound().values[INSIDE] + np.random.default_rng(3).normal(0, 5, (1000, 3))),
    "rest without noise": lambda: drawn([0, 0, 9.81]),
    "a drawn wave, then rest": lambda: drawn(WAVE * INSIDE[:, None] + [0, 0, 9.81]),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_samples_that_look_faulty_are_all_kept(name):
    samples = judged(chair=SOUND[name]())
    assert kinds(samples) == [] and same(all_of(samples), rounded(SOUND[name]()))


@pytest.mark.parametrize(("every_s", "held_s", "kept_s"), [(1, 1200, 2400), (60, 1200, 2400), (1, 120, 3600)])
def test_a_held_heart_rate_is_left_out(every_s, held_s, kept_s):
    elapsed = np.arange(0, 3600, every_s)
    bpm = np.rint(90 + 20 * np.sin(np.minimum(elapsed, 3600 - held_s) / 100))
    samples = judged(wrist=Stream("heart_rate", (START_S + elapsed) * 10**6, bpm[:, None]))
    assert len(all_of(samples, BODY, "heart_rate")) * every_s == pytest.approx(kept_s, abs=every_s + 10)
    assert lost(samples) == []


def test_a_wrist_that_has_turned_enough_calibrates_itself():
    true, read = in_poses(gain=[0.9, 1.05, 1.1], offset_g=[0.05, -0.08, 0.02])
    samples = judged(wrist=read)
    assert kinds(samples) == ["calibration"]
    assert np.abs(all_of(samples, "wrist").values - true.values).max() < 0.005 * G


@pytest.mark.parametrize(("placement", "poses"), [("wrist", 3), ("chair", 14)])
def test_any_other_sensor_far_from_1_g_is_kept_with_a_warning(placement, poses):
    read = in_poses(gain=0.8, poses=poses)[1]
    samples = judged(**{placement: read})
    assert "0.80 g" in samples.notices[0][0].text and same(all_of(samples, placement), rounded(read))


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "recordings/court/c11_straightpush_fast/arm",
        "recordings/terrain/GravelStraight/wheel",
        "recordings/terrain/PhoneLinoleum/chair",
        "recordings/seated/w1600_clapping/wrist",
        "everyday/interview/S07/wrist",
        "everyday/car_c1/path_1/chair",
    ],
)
def test_real_recordings_that_look_faulty_lose_no_time(name):
    table = pd.read_csv(SHARED / f"{name}.csv.gz")
    time_us = np.rint((table.time - table.time.min() + START_S) * 1e6)
    assert lost(judged(chair=Stream("acceleration", time_us, table[list(COLUMNS["acceleration"])].to_numpy()))) == []
