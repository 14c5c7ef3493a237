import numpy as np
import pytest

from analytics.days import analyse_span
from analytics.timeline.seconds import Activity, Source
from ingestion.readers.streams import Stream
from ingestion.samples import join
from tests.activity.signals import PERSON, START_S, Signal, activities, analyse, named, recorded, samples_of

HOUR = 3600


@pytest.mark.parametrize("placement", ["wrist", "chair"])
@pytest.mark.parametrize("late_s", [0, 437])
def test_two_still_hours_with_a_spike_every_ten_minutes_are_not_worn(placement, late_s):
    signal = Signal(2 * HOUR, 10, noise=0.03)
    for at in range(300, 2 * HOUR, 600):
        signal.knock(at + 0.95, size=25, seconds=0.2)
    timeline = analyse(3 * HOUR, **{placement: signal.stream(START_S + late_s, mounting=1)})
    assert activities(timeline, late_s, late_s + 2 * HOUR) == {Activity.NOT_WORN}
    assert not len(timeline.push_times_us)
    assert not timeline.rows["kcal_min"].any()
    assert timeline.rows["sources"][HOUR] == Source[placement.upper()]
    assert named(timeline, "method", HOUR) == "not_worn"


@pytest.mark.parametrize(("sd_mg", "activity"), [(12, True), (14, False)])
def test_the_wrists_limit_is_13_mg(sd_mg, activity):
    timeline = analyse(HOUR, wrist=Signal(HOUR, 10, noise=sd_mg * 0.00980665))
    assert np.all((timeline.rows["activity"] == Activity.NOT_WORN) == activity)


def test_two_still_axes_are_enough():
    assert activities(analyse(HOUR, wrist=Signal(HOUR, 10).wave(sd=0.2, hz=0.01))) == {Activity.NOT_WORN}


def test_a_sleeper_who_turns_over_is_wearing_the_watch():
    signal = Signal(2 * HOUR, 10)
    for at in range(1200, 2 * HOUR, 2400):
        signal.pitch(at, at + 1200, 60)
    assert Activity.NOT_WORN not in activities(analyse(2 * HOUR, wrist=signal))


@pytest.mark.parametrize(("placement", "minutes"), [("wrist", 40), ("chair", 65)])
def test_a_short_still_recording_is_worn(placement, minutes):
    assert activities(analyse(60 * minutes, **{placement: Signal(60 * minutes, 10)})) == {Activity.REST}


def test_a_chair_is_empty_from_its_last_movement_to_its_next():
    timeline = analyse(2 * HOUR, chair=Signal(2 * HOUR, 10).wave(60, 120).wave(7000, 7005))
    assert activities(timeline, 125, 6995) == {Activity.NOT_WORN}
    assert activities(timeline, 0, 55) | activities(timeline, 7010) == {Activity.REST}
    assert activities(timeline, 7001, 7004) == {Activity.PROPULSION}


def test_someone_who_shifts_in_their_seat_now_and_then_is_in_the_chair():
    signal = Signal(3 * HOUR, 10)
    for at in range(1500, 3 * HOUR, 2700):
        signal.wave(at, at + 10, sd=0.05, hz=1.5)
    assert activities(analyse(3 * HOUR, chair=signal)) == {Activity.REST}


def test_a_watch_on_the_table_leaves_the_chair_to_decide():
    timeline = analyse(HOUR, chair=Signal(HOUR, 10).wave(600, 700), wrist=Signal(HOUR, 10))
    assert activities(timeline, 605, 695) == {Activity.PROPULSION}
    assert named(timeline, "method", 650) == "power_frame"
    assert Activity.NOT_WORN not in activities(timeline)


def test_an_empty_chair_leaves_the_wrist_to_decide():
    timeline = analyse(5400, chair=Signal(5400, 10), wrist=Signal(5400, 10).shake(sd=0.3))
    assert Activity.NOT_WORN not in activities(timeline)
    assert named(timeline, "classifier", 2700).startswith("builtin_wrist_")


@pytest.mark.parametrize("late_s", [0, 0.3, 0.5, 0.98])
@pytest.mark.parametrize("rate_hz", [10, 85.7])
def test_two_blocks_of_ten_seconds_a_month_apart_are_twenty_seconds(late_s, rate_hz):
    month_s = 30 * 86400
    samples = samples_of(chair=join([Signal(10, rate_hz).stream(START_S + late_s + by) for by in (0, month_s)]))
    spans = (analyse_span(samples, START_S + by - 100, START_S + by + 100, PERSON) for by in (0, month_s))
    assert sum(map(recorded, spans)) == 20


def test_ten_minutes_with_four_missing_are_six_and_nothing_is_counted_in_the_gap():
    timeline = analyse(600, chair=Signal(600).wave().without(200, 440))
    assert recorded(timeline) == 360
    assert not timeline.rows["kcal_min"][200:440].any()
    assert not len(timeline.between(START_S + 200, START_S + 440).push_times_us)
    assert len(timeline.push_times_us) == pytest.approx(360, abs=2)


@pytest.mark.parametrize("rows", [0, 1, 2])
def test_a_sample_or_two_cover_no_second(rows):
    stream = Signal(1).stream().rows(slice(rows)) if rows else Stream.empty("acceleration")
    assert recorded(analyse(10, wrist=stream, chair=stream)) == 0
