"""The papers' equations, whose values can be worked out by hand, and what holds for every method."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from analytics.energy.intensity import SCI_BANDS, sci_bands
from analytics.pipeline.plan import PAPERS, Plan
from analytics.signal.counts import counts_per_second
from analytics.simulator import Step, simulate
from analytics.timeline.seconds import Activity, Intensity, Mark
from ingestion.readers.streams import Stream
from tests.activity import signals
from tests.activity.signals import PERSON, REST_KCAL_MIN, START_S, Signal, activities, named

EQUATION_4_AT_0_7 = 4.2361  # 4.263 × 0.7 + 1.252


def analyse(seconds, subject=PERSON, plan=PAPERS, **placed):
    return signals.analyse(
        seconds, subject, replace(PAPERS, models=plan.models, sensor_sets=plan.sensor_sets), **placed
    )


def bands(timeline, second=45):
    return Intensity(timeline.rows["intensity"][second]), SCI_BANDS[sci_bands(timeline.rows, PERSON.mass_kg)[second]]


def kcal_min(timeline, second=45):
    return float(timeline.rows["kcal_min"][second])


@pytest.mark.parametrize("rate_hz", [10, 12.5, 15.635, 20, 25, 30, 50, 85.7, 100, 500])
def test_equation_4_is_the_same_at_any_rate_and_mounting(rate_hz):
    timeline = analyse(90, chair=Signal(90, rate_hz).wave().stream(mounting=round(rate_hz)))
    assert kcal_min(timeline) == pytest.approx(EQUATION_4_AT_0_7, rel=0.005)
    assert named(timeline, "method", 45) == "equation_4"
    assert timeline.rows["intensity"][45] == Intensity.MODERATE  # 3.39 MET


@pytest.mark.parametrize("hz", [0.5, 0.8, 1.5, 2.0])
def test_the_band_of_pushing_is_flat(hz):
    assert kcal_min(analyse(90, chair=Signal(90).wave(hz=hz))) == pytest.approx(EQUATION_4_AT_0_7, rel=0.01)


@pytest.mark.parametrize(("rate_hz", "hz"), [(200, 31), (200, 65), (100, 15), (100, 33), (50, 17)])
def test_vibration_adds_no_energy(rate_hz, hz):
    rough = Signal(90, rate_hz).wave().wave(sd=3, hz=hz)
    assert kcal_min(analyse(90, chair=rough)) == pytest.approx(EQUATION_4_AT_0_7, rel=0.02)


def test_only_the_fore_aft_axis_counts():
    swaying = Signal(90).wave().wave(sd=0.25, hz=0.6, axis=1).wave(sd=0.2, hz=2, axis=2)
    pushing = Plan((Constant("pushing", "activity", Activity.PROPULSION),))
    assert kcal_min(analyse(90, plan=pushing, chair=swaying.stream(mounting=3))) == pytest.approx(
        EQUATION_4_AT_0_7, rel=0.01
    )


def test_uneven_steps_and_repeated_rows_change_nothing():
    signal = Signal(90)
    signal.time = signal.time + signal.rng.uniform(0, 0.015, len(signal.time))
    stream = signal.wave().stream().rows(np.repeat(np.flatnonzero(signal.rng.random(4500) < 0.85), 2))
    assert kcal_min(analyse(90, chair=stream)) == pytest.approx(EQUATION_4_AT_0_7, rel=0.01)


def test_rest_around_a_short_bout_does_not_dilute_its_energy():
    """The second on either side may be taken in; the whole 30 s would give 3.0."""
    assert kcal_min(analyse(90, chair=Signal(90).wave(40, 50))) == pytest.approx(EQUATION_4_AT_0_7, rel=0.07)


@pytest.mark.parametrize("rate_hz", [10, 25, 100])
def test_equation_5_takes_the_mean_and_sd_of_the_wrists_magnitude(rate_hz):
    wrist = Signal(90, rate_hz).wave(sd=2, axis=2).stream(mounting=2)
    timeline = analyse(90, chair=Signal(90).wave(), wrist=wrist)
    assert kcal_min(timeline) == pytest.approx(4.3864, rel=0.005)  # 2.964 × 0.7 − 0.577 × 9.80665 + 0.564 × 2 + 6.842
    assert named(timeline, "method", 45) == "equation_5"


@pytest.mark.parametrize("activity", [Activity.PROPULSION, Activity.ARM_ACTIVITY])
def test_a_wrist_alone_gets_nightingales_equation(activity):
    kind = "steady" if activity == Activity.PROPULSION else "table_tennis"
    wrist = simulate([Step(activity, 120, kind=kind)], START_S).stream("wrist", rate_hz=50)
    vmc = np.linalg.norm(counts_per_second(wrist, START_S + 30, START_S + 90).sum(axis=0))
    timeline = analyse(120, wrist=wrist)
    assert activities(timeline, 30, 90) == {activity}
    assert kcal_min(timeline, 60) == pytest.approx(REST_KCAL_MIN + (0.000929 * vmc - 0.284818) / 4.184, rel=1e-4)
    assert named(timeline, "method", 60) == "nightingale"


def test_rest_has_the_resting_rate_and_being_pushed_the_table():
    timeline = analyse(90, chair=Signal(90).shake(30, 60))
    assert (kcal_min(timeline, 10), named(timeline, "method", 10)) == (pytest.approx(REST_KCAL_MIN), "rest_per_kg")
    assert (kcal_min(timeline), named(timeline, "method", 45)) == (pytest.approx(1.364), "compendium_90315")
    assert not timeline.rows["intensity"].any()


def test_an_estimate_is_capped_and_marked():
    timeline = analyse(90, chair=Signal(90).wave(sd=4))
    assert kcal_min(timeline) == pytest.approx(12.5 * 75 / 60)
    assert timeline.rows["marks"][45] & Mark.CAPPED.value
    assert timeline.rows["intensity"][45] == Intensity.VIGOROUS


def test_no_second_goes_below_rest():
    timeline = analyse(90, replace(PERSON, measured_rest_kcal_day=2880), chair=Signal(90).shake(30, 60))
    assert np.all(timeline.rows["kcal_min"] == 2)


def test_a_calibration_scales_active_energy_only():
    calibrated = replace(PERSON, active_scale=0.5, active_offset_kcal_min=0.2)
    timeline = analyse(150, calibrated, chair=Signal(150).wave(0, 90))
    assert kcal_min(timeline) == pytest.approx(REST_KCAL_MIN + (EQUATION_4_AT_0_7 - REST_KCAL_MIN) / 2 + 0.2, rel=0.005)
    assert kcal_min(timeline, 140) == pytest.approx(REST_KCAL_MIN)


@pytest.mark.parametrize(("cut_point", "band"), [(500, "moderate"), (90_000, "light")])
def test_a_personal_cut_point_raises_light_effort_on_the_sci_scale_alone(cut_point, band):
    wrist = simulate([Step(Activity.ARM_ACTIVITY, 90, kind="weights")], START_S).stream("wrist")
    timeline = analyse(90, replace(PERSON, moderate_cut_point_vmc=cut_point, active_scale=0.4), wrist=wrist)
    assert bands(timeline) == (Intensity.LIGHT, band)


@dataclass(frozen=True)
class Constant:
    """A model that has one answer, from `from_s` on."""

    name: str
    target: str
    answer: float
    from_s: int = 0
    activities: frozenset = frozenset({Activity.PROPULSION})

    def predict(self, samples, start_s, end_s, subject):
        return np.where(np.arange(start_s, end_s) >= START_S + self.from_s, self.answer, np.nan).astype(np.float32)


def test_the_first_model_with_an_answer_is_used_in_its_activities_only():
    plan = Plan((Constant("first", "energy", 6, from_s=60), Constant("second", "energy", 5, from_s=40)))
    timeline = analyse(150, plan=plan, chair=Signal(150).wave(0, 90))
    seconds = (20, 50, 70, 140)
    assert [named(timeline, "method", s) for s in seconds] == ["equation_4", "second", "first", "rest_per_kg"]
    assert [kcal_min(timeline, s) for s in seconds] == pytest.approx([EQUATION_4_AT_0_7, 5, 6, REST_KCAL_MIN], rel=0.01)


@pytest.mark.parametrize(("answer", "kept"), [(-3, REST_KCAL_MIN), (99, 15.625), (np.inf, EQUATION_4_AT_0_7)])
def test_a_models_energy_is_held_between_rest_and_the_cap(answer, kept):
    timeline = analyse(90, plan=Plan((Constant("wild", "energy", answer),)), chair=Signal(90).wave())
    assert kcal_min(timeline) == pytest.approx(kept, rel=0.005)


@pytest.mark.parametrize("rate_hz", [10, 50])
def test_pushes_as_quick_as_footfalls_are_counted_where_a_model_says_that_they_are_pushes(rate_hz):
    plan = Plan((Constant("pushing", "activity", Activity.PROPULSION),))
    assert len(analyse(100, plan=plan, chair=Signal(100, rate_hz).wave(20, 80, hz=2.2)).push_times_us) == pytest.approx(
        132, abs=1
    )


def test_an_activity_model_names_only_recorded_seconds():
    plan = Plan((Constant("desk", "activity", Activity.DESK_WORK, from_s=10),))
    timeline = analyse(90, plan=plan, chair=Signal(60))
    assert timeline.rows["activity"][[5, 30, 80]].tolist() == [Activity.REST, Activity.DESK_WORK, Activity.ABSENT]
    assert named(timeline, "classifier", 5).startswith("builtin_chair_")
    assert [named(timeline, "classifier", s) for s in (30, 80)] == ["desk", ""]


def test_an_activity_model_does_not_override_non_wear():
    timeline = analyse(3600, plan=Plan((Constant("desk", "activity", Activity.DESK_WORK),)), wrist=Signal(3600, 10))
    assert activities(timeline) == {Activity.NOT_WORN}


@pytest.mark.parametrize(
    ("sd", "answer", "expected"), [(0.3, 3, (Intensity.LIGHT, "moderate")), (0.7, 1, (Intensity.MODERATE, "light"))]
)
def test_an_intensity_model_changes_the_sci_band_and_neither_pates_nor_the_energy(sd, answer, expected):
    timeline = analyse(90, plan=Plan((Constant("sci", "intensity", answer),)), chair=Signal(90).wave(sd=sd))
    assert bands(timeline) == expected
    assert kcal_min(timeline) == pytest.approx(4.263 * sd + 1.252, rel=0.005)


def test_a_model_applies_in_the_seconds_that_have_its_sensors():
    plan = Plan((Constant("alone", "energy", 6),), sensor_sets={"alone": frozenset({"chair"})})
    wrist = simulate([Step(Activity.PROPULSION, 30)], START_S + 60).stream("wrist")
    timeline = analyse(90, plan=plan, chair=Signal(90).wave(), wrist=wrist)
    assert [named(timeline, "method", second) for second in (30, 75)] == ["alone", "equation_5"]


def test_a_model_that_says_moderate_leaves_vigorous_as_it_is():
    timeline = analyse(90, plan=Plan((Constant("mvpa", "intensity", Intensity.MODERATE),)), chair=Signal(90).wave(sd=2))
    assert timeline.rows["intensity"][45] == Intensity.VIGOROUS
    assert named(timeline, "classifier", 45).split("+")[1:] == ["mvpa"]


def test_a_damaged_value_spoils_only_its_own_surroundings():
    stream = Signal(200).wave().stream()
    values = stream.values.copy()
    values[500] = 3e38
    timeline = analyse(200, chair=Stream("acceleration", stream.time_us, values))
    assert np.isfinite(timeline.rows["kcal_min"]).all()
    assert kcal_min(timeline, 120) == pytest.approx(EQUATION_4_AT_0_7, rel=0.005)
