"""One quantity from every set of sensors. The samples are simulated, so these show consistency and not accuracy."""

from dataclasses import replace

import numpy as np
import pytest

from analytics.days import analyse_span
from analytics.pipeline.plan import PAPERS, Plan
from analytics.simulator import Step, simulate
from analytics.timeline.bouts import bouts
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import Stream
from ingestion.samples import SpooledSamples
from tests.activity.signals import PERSON, REST_KCAL_MIN, START_S, Signal, activities, analyse, named

STEADY = {"kind": "steady", "surface": "smooth", "turns_per_min": 0}
CALIBRATED = replace(PERSON, flex_heart_rate_bpm=90, heart_slope_kcal_beat=0.08, heart_intercept_kcal_min=-5)


def run(*placements, who=PERSON, plan=None, speed_m_s=1.2, slope_deg=0):
    middle = Step(Activity.PROPULSION, 60, speed_m_s, 0.9, slope_deg, **STEADY)
    level = replace(middle, seconds=30, slope_deg=0)
    simulation = simulate([Step(Activity.REST, 20), level, middle, level, Step(Activity.REST, 20)], START_S, seed=2)
    sensors = {"chair": "acceleration", "wrist": "acceleration", "wheel": "gyroscope"}
    samples = SpooledSamples.of((where, simulation.stream(where, sensors[where], 50)) for where in placements)
    return analyse_span(samples, START_S, START_S + 160, who, plan)


def active(timeline, who=PERSON):
    return float(timeline.rows["kcal_min"][70:90].mean()) - 0.992 * who.mass_kg / 60


def test_a_wheel_gives_the_energy_of_its_speed():
    timeline = run("wheel")
    # 1.2 m/s × (90 kg × 0.009 g + 0.43 N) = 10.05 W, over 0.11, and 62 W for the arms.
    assert active(timeline) == pytest.approx(2.2, rel=0.12)
    assert named(timeline, "method", 80) == "power_wheel"
    assert active(run("wheel", speed_m_s=2.2)) > 1.5 * active(timeline)


def test_another_sensor_makes_no_jump():
    frame = run("chair")
    assert named(frame, "method", 80) == "power_frame"
    assert active(run("chair", "wrist")) == pytest.approx(active(frame), rel=0.02)
    assert active(run("chair", "wheel")) == pytest.approx(active(frame), rel=0.3)
    assert np.isnan(frame.rows["speed_m_s"]).all()


@pytest.mark.parametrize("placement", ["chair", "wheel"])
def test_more_mass_costs_more_and_a_motor_less(placement):
    usual, heavy = active(run(placement)), replace(PERSON, mass_kg=150, chair_mass_kg=30)
    assert active(run(placement, who=heavy), heavy) == pytest.approx(2 * usual, rel=0.03)
    assert usual < active(run(placement, who=replace(PERSON, chair_mass_kg=35))) < usual * 110 / 90
    assert active(run(placement, who=replace(PERSON, power_assist=True))) == pytest.approx(
        (usual + 0.887) / 2, rel=0.03
    )


@pytest.mark.parametrize("placements", [("chair",), ("chair", "wheel")])
def test_a_slope_costs_its_work(placements):
    climbing, level = (active(run(*placements, speed_m_s=0.7, slope_deg=degrees)) for degrees in (4, 0))
    assert climbing - level == pytest.approx(0.7 * 90 * 9.81 * 0.07 / 0.2 * 60 / 4184, rel=0.4)


def test_the_papers_energy_is_chosen_by_the_sensors_of_a_second():
    methods = {("chair",): "equation_4", ("chair", "wrist"): "equation_5", ("wheel",): "compendium_90635"}
    methods |= {("wheel", "wrist"): "nightingale"}
    assert {sensors: named(run(*sensors, plan=PAPERS), "method", 80) for sensors in methods} == methods
    assert named(run("chair", "wrist", plan=Plan(papers_energy=frozenset({"chair"}))), "method", 80) == "power_frame"


def test_a_bout_has_its_cadence_and_with_a_wheel_its_pushes_for_the_distance():
    [rolled], [framed] = bouts(run("wheel")), bouts(run("chair"))
    assert (rolled.cadence_per_min, framed.cadence_per_min) == pytest.approx((54, 54), rel=0.06)
    assert (rolled.speed_m_s, rolled.pushes_per_100_m) == pytest.approx((1.2, 75), rel=0.1)
    assert (framed.speed_m_s, framed.pushes_per_100_m, framed.level_distance_m) == (None, None, None)


def with_heart(who, bpm, chair):
    beats = Stream("heart_rate", (START_S + np.arange(600)) * 1e6, np.broadcast_to(bpm, 600)[:, None])
    return analyse(600, who, wrist=beats, **({"chair": chair} if chair else {}))


def test_heart_rate_changes_nothing_without_a_calibration_or_under_its_flex_point():
    alone = analyse(600, chair=Signal(600).wave(0, 100)).rows["kcal_min"]
    for who, bpm in ((PERSON, 140), (CALIBRATED, 85)):
        np.testing.assert_array_equal(with_heart(who, bpm, Signal(600).wave(0, 100)).rows["kcal_min"], alone)


def test_a_calibrated_heart_rate_joins_motion_and_covers_what_it_misses():
    motion, timeline = (
        analyse(600, chair=Signal(600).wave(0, 100)),
        with_heart(CALIBRATED, 125, Signal(600).wave(0, 100)),
    )
    assert timeline.rows["kcal_min"][50] == pytest.approx((motion.rows["kcal_min"][50] + 5) / 2)
    assert activities(timeline, 110, 215) == {Activity.REST}  # The heart is still coming down.
    assert activities(timeline, 230) == {Activity.ARM_ACTIVITY}
    assert (timeline.rows["kcal_min"][400], named(timeline, "method", 400)) == (5, "heart_rate")
    assert activities(with_heart(CALIBRATED, 125, None)) == {Activity.ARM_ACTIVITY}


def test_a_brief_rise_of_the_heart_rate_is_no_effort():
    timeline = with_heart(CALIBRATED, np.where(abs(np.arange(600) - 300) < 30, 130, 70), Signal(600))
    assert timeline.rows["kcal_min"] == pytest.approx(REST_KCAL_MIN)
