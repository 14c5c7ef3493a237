import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.simulator import KINDS, SURFACES, Persona, Step, simulate
from analytics.timeline.seconds import Activity, propelling
from ingestion.readers.streams import US_PER_S

START_S = 1_700_002_700  # 100 s before a whole hour.
SCRIPT = [
    Step(Activity.REST, 30),
    Step(Activity.PROPULSION, 60, speed_m_s=1.2, cadence_hz=1.0, surface="smooth", turns_per_min=0),
    Step(Activity.PROPULSION_UPHILL, 30, slope_deg=5, surface="smooth", turns_per_min=0),
    Step(Activity.ABSENT, 20),
    Step(Activity.PUSHED, 60, cadence_hz=1.8, surface="smooth"),
    Step(Activity.NOT_WORN, 60),
]
SENSORS = [(where, what) for where in ("chair", "wrist", "wheel") for what in ("acceleration", "gyroscope")]
SIMULATION = simulate(SCRIPT, START_S)


def values(placement, from_s, to_s, sensor="acceleration", rate_hz=25, simulation=SIMULATION):
    return simulation.stream(placement, sensor, rate_hz, START_S + from_s, START_S + to_s).values


def strongest_hz(rows, above_hz):
    hz, power = np.fft.rfftfreq(len(rows), 1 / 25), (np.abs(np.fft.rfft(rows, axis=0)) ** 2).sum(axis=1)
    return hz[np.argmax(power * (hz > above_hz))]


def angle_deg(a, b):
    return np.degrees(np.arccos(a @ b / np.linalg.norm(a) / np.linalg.norm(b)))


def test_the_truth_follows_the_script():
    assert SIMULATION.activity.tolist() == [step.activity for step in SCRIPT for _ in range(step.seconds)]
    assert SIMULATION.speed_m_s[40:90].mean() == pytest.approx(1.2, rel=0.1)
    assert not SIMULATION.speed_m_s[:30].any()
    pushes_s = SIMULATION.push_times_us // US_PER_S - START_S
    assert (pushes_s < 90).sum() == pytest.approx(60, abs=3)
    assert propelling(SIMULATION.activity[pushes_s]).all()


def test_a_seed_repeats_and_another_mounts_the_sensors_anew():
    again, other = simulate(SCRIPT, START_S), simulate(SCRIPT, START_S, seed=1)
    np.testing.assert_array_equal(again.stream("wrist").values, SIMULATION.stream("wrist").values)
    assert angle_deg(values("chair", 0, 30).mean(0), values("chair", 0, 30, simulation=other).mean(0)) > 10


@pytest.mark.parametrize(("placement", "sensor"), [*SENSORS, ("wheel", "force"), ("body", "heart_rate")])
def test_part_of_a_span_and_its_hourly_blocks_have_the_samples_of_the_whole(placement, sensor):
    whole = SIMULATION.stream(placement, sensor, 30)
    part = whole.between((START_S + 45) * US_PER_S, (START_S + 170) * US_PER_S)
    np.testing.assert_array_equal(values(placement, 45, 170, sensor, 30), part.values)
    first, second = SIMULATION.blocks(placement, sensor, 30)
    assert second.time_us[0] == (START_S + 100) * US_PER_S
    np.testing.assert_array_equal(np.concatenate([first.values, second.values]), whole.values)


def test_an_absent_step_has_no_samples():
    assert len(values("chair", 119, 141)) == 2 * 25


def test_movement_is_the_same_at_any_rate():
    slow, fast = (values("wrist", 30, 90, rate_hz=rate_hz) for rate_hz in (25, 100))
    assert np.corrcoef(slow[:, 0], fast[::4, 0])[0, 1] > 0.9


@pytest.mark.parametrize("placement", ["chair", "wrist"])
def test_pushing_shows_its_cadence(placement):
    assert strongest_hz(values(placement, 40, 90), above_hz=0.4) == pytest.approx(1.0, abs=0.1)


def test_an_attendants_footfalls_show_in_the_frame():
    assert strongest_hz(values("chair", 145, 195), above_hz=1.2) == pytest.approx(1.8, abs=0.15)


def test_a_slope_tilts_the_frame():
    assert angle_deg(values("chair", 0, 30).mean(0), values("chair", 95, 115).mean(0)) == pytest.approx(5, abs=0.7)


def test_the_wheel_turns_as_the_chair_travels_and_gravity_turns_against_it():
    rotation, felt = values("wheel", 40, 90, "gyroscope"), values("wheel", 40, 90)
    assert np.linalg.norm(rotation.mean(0)) * 0.3 == pytest.approx(SIMULATION.speed_m_s[40:90].mean(), rel=0.03)
    assert angle_deg(np.cross(felt[1:], felt[:-1]).mean(0), rotation.mean(0)) < 5


def test_rougher_surfaces_shake_the_frame_more():
    runs = [simulate([Step(Activity.PUSHED, 20, 1.0, surface=s)] * 8, START_S) for s in ("smooth", "asphalt", "gravel")]
    shaking = [run.stream("chair", rate_hz=100).values.std(axis=0).sum() for run in runs]
    assert shaking == sorted(shaking)


@pytest.mark.parametrize("placement", ["chair", "wrist", "wheel"])
def test_an_unworn_sensor_shows_gravity_and_under_13_mg_of_noise(placement):
    still = values(placement, 205, 255)
    assert np.linalg.norm(still.mean(0)) == pytest.approx(9.81, abs=0.35)
    assert 0 < still.std(0).max() < 0.013 * 9.81


def test_effort_raises_energy_and_then_heart_rate():
    rest, flat, uphill = (SIMULATION.kcal_min[a:b].mean() for a, b in ((0, 30), (40, 90), (95, 115)))
    assert 1 < rest < 1.4 < 2.5 < flat < uphill < 9
    assert values("body", 105, 115, "heart_rate").mean() > values("body", 10, 30, "heart_rate").mean() + 20
    assert not len(values("body", 200, 260, "heart_rate"))


steps = st.sampled_from([(activity, kind) for activity, kinds in KINDS.items() for kind in kinds]).flatmap(
    lambda pair: st.builds(
        Step,
        st.just(pair[0]),
        st.integers(1, 12),
        st.none() | st.floats(0.1, 6),
        st.none() | st.floats(0.1, 3.5),
        st.none() | st.floats(-15, 15),
        st.sampled_from([None, *SURFACES]),
        st.just(pair[1]),
        st.none() | st.floats(0, 60),
    )
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(steps, min_size=1, max_size=4), st.integers(10, 120), st.integers(0, 99))
def test_any_script_gives_finite_ordered_samples(script, rate_hz, seed):
    simulation = simulate(script, START_S, persona=Persona.random(seed), seed=seed)
    for placement, sensor in (*SENSORS, ("wheel", "force")):
        stream = simulation.stream(placement, sensor, rate_hz)
        assert len(stream) == rate_hz * np.count_nonzero(simulation.activity)
        assert np.isfinite(stream.values).all()
        assert (np.diff(stream.time_us) > 0).all()
    assert np.isfinite(simulation.kcal_min).all()


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda: Step(Activity.REST, 1.5), "whole number"),
        (lambda: Step(Activity.REST, 5, kind="typing"), "still, fidget"),
        (lambda: Step(Activity.PUSHED, 5, surface="ice"), "asphalt"),
        (lambda: Step(Activity.PROPULSION, 5, cadence_hz=60), "cadence_hz from"),
        (lambda: simulate([], 0), "at least one step"),
        (lambda: SIMULATION.stream("ankle"), "wrist"),
        (lambda: SIMULATION.stream("chair", rate_hz=12.5), "whole rate"),
    ],
)
def test_a_mistake_names_its_cure(mistake, cure):
    with pytest.raises(ValueError, match=cure):
        mistake()
