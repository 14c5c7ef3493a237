"""Packets, steps back and offsets are repaired, and rows that only came twice or out of order are not moved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestion.faults.findings import Findings, changed
from ingestion.faults.offsets import find_offset
from ingestion.faults.packets import spread
from ingestion.faults.repairs import Repairs
from ingestion.faults.steps import Run, Take, takes_of
from ingestion.readers.streams import Stream
from ingestion.samples import Spool, SpooledSamples
from tests.factories import same
from tests.faults.spoiling import (
    FIRST,
    INSIDE,
    RATE_HZ,
    ROW,
    START_S,
    all_of,
    coarse,
    garbage,
    in_packets,
    judged,
    kinds,
    later,
    sound,
    stepped_back,
    timed,
)

JITTER_S = np.random.default_rng(0).uniform(0, 0.04, len(ROW))
CLOCKS = {
    "packets of 3": ("packets", lambda s: in_packets(s, 3)),
    "packets of 150": ("packets", lambda s: in_packets(s, 150)),
    "bursts": ("packets", lambda s: later(in_packets(s, 30), JITTER_S[ROW // 30] + ROW % 30 / 1000)),
    "whole seconds": ("packets", lambda s: timed(s, ROW // RATE_HZ)),
    "2 s back": ("steps", lambda s: stepped_back(s, 2)),
    "40.013 s back": ("steps", lambda s: stepped_back(s, 40.013)),
    "back to before the start": ("steps", lambda s: stepped_back(s, 200)),
    "an hour back": ("steps", lambda s: stepped_back(s, 3600)),
    "back twice": ("steps", lambda s: later(stepped_back(s, 30), -20 * (ROW >= 2 * FIRST))),
}


@pytest.mark.parametrize("stream", [sound(), coarse(sound())], ids=["fine", "coarse"])
@pytest.mark.parametrize("name", CLOCKS)
def test_every_sample_gets_its_time_back(name, stream):
    kind, spoil = CLOCKS[name]
    samples = judged(chair=spoil(stream))
    mended, true = all_of(samples), stream
    assert kinds(samples) == [kind]
    assert np.abs(mended.time_us[:2000] - true.time_us[:2000]).max() < 45_000 or name == "packets of 3"
    assert len(mended) > len(true) * (0.7 if name == "packets of 3" else 0.999)  # Three equal rows count as one.
    assert np.abs(mended.time_us[[0, -1]] - true.time_us[[0, -1]]).max() < 125_000


def test_a_lost_packet_stays_a_gap():
    stream = in_packets(sound(), 50).rows(ROW // 50 != 70)
    assert same(all_of(judged(chair=stream)), sound().rows(ROW // 50 != 70))


@pytest.mark.parametrize(
    "rows",
    [
        np.r_[ROW[:FIRST], ROW[FIRST - 1000 :]],
        np.r_[ROW[~INSIDE], ROW[INSIDE]],
        np.r_[ROW[FIRST:], ROW[:FIRST]],
        ROW.repeat(2),
        ROW[::-1],
        np.random.default_rng(0).permutation(ROW),
    ],
    ids=["40 s twice", "a block late", "halves swapped", "each twice", "newest first", "shuffled"],
)
def test_rows_that_came_twice_or_out_of_order_keep_their_times(rows):
    with Spool([sound().rows(rows)]) as spool:
        samples = SpooledSamples([("chair", spool)])
        assert kinds(samples) == spool.warnings == [] and same(all_of(samples), sound())


def test_a_step_back_that_cannot_be_proved_is_kept_with_a_warning():
    with Spool([stepped_back(sound(), 1000)]) as spool:
        assert "clock" in spool.warnings[0] and len(all_of(SpooledSamples([("chair", spool)]))) == len(ROW)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.integers(1, len(ROW) - 1), max_size=6), st.sampled_from(sorted(CLOCKS)))
def test_the_result_does_not_depend_on_where_blocks_were_cut(cuts, name):
    stream = CLOCKS[name][1](garbage(sound()))
    blocks = [stream.rows(rows) for rows in np.split(ROW, sorted(cuts))]
    assert same(all_of(SpooledSamples([("chair", Spool(blocks))])), all_of(judged(chair=stream)))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(45, 200), min_size=2, max_size=6), st.randoms(use_true_random=False))
def test_packets_cut_in_two_come_together_in_any_order(lengths, random):
    stream = in_packets(sound("wrist"), 20).rows(slice(sum(lengths)))
    pieces = [stream.rows(rows) for rows in np.split(ROW[: len(stream)], np.cumsum(lengths)[:-1])]
    pieces.append(random.choice(pieces))
    random.shuffle(pieces)
    stored = pieces[0]
    for piece in pieces[1:]:
        runs = [Run([0], lambda _, each=each: each) for each in (stored, piece)]
        [take] = takes_of(runs[1:], [Take(0, runs[:1])])
        stored = take.read(0)
    assert same(stored, stream)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.sampled_from([0, 0, 0, 1000, 20_000, 400_000, 10**6, 10**7, 10**9]), min_size=1, max_size=80))
def test_spreading_keeps_the_order_and_stays_near(steps_us):
    time_us = START_S * 10**6 + np.cumsum(steps_us)
    even_us = spread(time_us)[0]
    assert np.all(np.diff(even_us) >= 0) and np.abs(even_us - time_us).max() <= 60 * 10**6


@given(*[st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9)), max_size=4)] * 2)
@settings(derandomize=True, deadline=None, max_examples=50)
def test_changed_seconds_are_those_in_one_and_not_the_other(before, after):
    def seconds(spans):
        return {second for start_s, end_s in spans for second in range(start_s, end_s)}

    before, after = ([(start_s, start_s + long_s) for start_s, long_s in each] for each in (before, after))
    assert seconds(changed(before, after)) == seconds(before) ^ seconds(after)


@pytest.mark.parametrize("placement", ["wrist", "wheel"])
@pytest.mark.parametrize("ahead_s", [-5, 17.4, 3600, -9 * 3600])
def test_a_sensor_is_moved_to_the_chairs_clock(placement, ahead_s):
    samples = judged(**{placement: later(sound(placement), ahead_s), "chair": sound()})
    assert kinds(samples) == ["offset"] and "clock" in samples.notices[0][0].text
    assert np.abs(all_of(samples, placement).time_us - sound(placement).time_us).max() < 10**6
    assert same(all_of(samples), sound())


@pytest.mark.parametrize("wrist", [sound("wrist"), later(sound("wrist", backwards=True), 3600)], ids=["same", "other"])
def test_clocks_that_agree_and_another_outing_are_left_alone(wrist):
    samples = judged(chair=sound(), wrist=wrist)
    assert kinds(samples) == [] and same(all_of(samples, "wrist"), wrist)


def test_three_shared_bursts_are_only_worth_a_question():
    wrist = later(sound("wrist").rows(slice(95 * RATE_HZ)), 600)
    samples = judged(chair=sound().rows(slice(95 * RATE_HZ)), wrist=wrist)
    assert [notice.applied for notice in samples.notices[1]] == [False] and same(all_of(samples, "wrist"), wrist)


def test_drift_is_followed_through_three_days():
    rng, own_s = np.random.default_rng(4), np.arange(72 * 3600)
    moving = np.repeat(np.arange(9000) % 2, rng.integers(10, 120, 9000))
    true_s = np.rint(own_s * (1 + 100e-6) + 40).astype(int)
    own, other = (
        dict(zip(own_s[::3600].tolist(), levels.astype(np.uint8).reshape(72, -1), strict=True))
        for levels in (1 + 80 * moving[at] + rng.integers(0, 40, len(at)) for at in (true_s, own_s))
    )
    offset = find_offset(own, other)
    assert offset.is_sure and np.abs(offset.applied(own_s * 10**6) / 1e6 - true_s).max() < 1.5


def test_opposite_signs_are_settled_from_the_overlap():
    lossy = Stream("acceleration", sound().time_us, -sound().values).rows(ROW // 100 % 3 > 0)
    assert same(all_of(SpooledSamples.of([("chair", sound()), ("chair", lossy)])), sound())


@pytest.mark.parametrize("kind", [Findings, Repairs])
def test_a_newer_format_is_refused_by_name(kind):
    with pytest.raises(ValueError, match="format 2"):
        kind.from_json({"version": 2})
