"""The constants against the published values that they were set to."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.energy import power
from analytics.energy.ranges import energy_ranges
from analytics.energy.rest import resting_rate
from analytics.energy.subject import Subject

PERSON = Subject(75)
W_PER_KCAL_MIN = 4184 / 60
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def spent_w(level_w, slope_w=0.0, who=PERSON, pushes_per_s=0.7):
    return (
        resting_rate(who)[0] + power.arms_kcal_min(who, pushes_per_s) + power.work_kcal_min(level_w, slope_w)
    ) * W_PER_KCAL_MIN


def test_de_klerks_overground_wheeling():
    assert power.level_power_w(1.12, 0, 85) == pytest.approx(8.1, rel=0.1)
    assert spent_w(8.1, who=Subject(70)) == pytest.approx(209, abs=10)


def test_practised_novices():
    assert spent_w(0.059 * 298) == pytest.approx(298, abs=10)
    assert 0.23 * 75 / spent_w(0.23 * 75) == pytest.approx(0.057, abs=0.003)  # Leving's gross efficiency.


def test_the_compendiums_own_speed_and_uphill():
    unit_w = 0.992 * 75 / 60 * W_PER_KCAL_MIN
    assert spent_w(power.level_power_w(1.2, 0, 90), pushes_per_s=1) / unit_w == pytest.approx(2.9, abs=0.2)
    slope_w = power.slope_power_w(0.7, 0.052, 90)  # Three degrees.
    assert spent_w(power.level_power_w(0.7, 0, 90), slope_w) / unit_w == pytest.approx(4.0, abs=0.2)


@seeded
@given(st.floats(-200, 200), st.floats(-200, 200), st.floats(0, 50))
def test_more_power_never_costs_less_and_braking_costs_nothing(level_w, slope_w, more_w):
    cost = power.work_kcal_min(level_w, slope_w)
    assert (cost == 0) if level_w + slope_w <= 0 else cost >= 0
    assert power.work_kcal_min(level_w + more_w, slope_w) >= cost - 1e-9


def test_a_motor_takes_its_share_of_the_work_and_none_of_the_arms():
    arms, assisted = power.arms_kcal_min(PERSON), replace(PERSON, power_assist=True, motor_share=0.6)
    assert power.assisted_kcal_min(arms + 2, arms, assisted) == pytest.approx(arms + 0.8)
    assert power.assisted_kcal_min(arms / 2, arms, assisted) == arms / 2
    assert power.assisted_kcal_min(arms + 2, arms, PERSON) == arms + 2


def test_a_range_adds_each_methods_error_on_its_own_energy():
    total, active = energy_ranges(1300, {"power_wheel": 200, "heart_rate": 100}, "rest_measured")
    assert (total, active) == ([1163, 1437], [213, 387])  # 70 and 17 of the active energy, and 50 of the rest.
