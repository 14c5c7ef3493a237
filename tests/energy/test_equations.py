"""Each expected value here was worked out by hand from the published formula."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.energy import equations
from analytics.energy.compendium import ENTRIES
from analytics.energy.intensity import SCI_BANDS, pate_band, sci_band, sci_met, standard_met
from analytics.energy.methods import compendium_method, describe
from analytics.energy.rest import resting_rate, schofield_kcal_day
from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity, Intensity
from ingestion.readers.errors import BadInput

MAN = {"mass_kg": 80, "height_cm": 180, "age_years": 40, "sex": "male"}


def test_equations_4_and_5():
    assert equations.equation_4_kcal_min(0.5) == pytest.approx(3.3835)
    assert equations.equation_5_kcal_min(0.5, 11, 4) == pytest.approx(1.482 - 6.347 + 2.256 + 6.842)


def test_nightingale_is_in_kcal_and_never_below_zero():
    assert equations.nightingale_active_kcal_min(10_000) == pytest.approx(2.15229, abs=1e-5)
    assert equations.nightingale_active_kcal_min(100) == 0


def test_energy_from_gas_exchange():
    assert equations.oxygen_kcal_min(1050) == 5
    assert equations.weir_kcal_min(1000, 800) == pytest.approx(4.8248)


def test_met_on_both_scales():
    assert standard_met(3.75, 75) == 3
    assert sci_met(2.7) == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("met", "band"), [(0.9, "LIGHT"), (2.999, "LIGHT"), (3, "MODERATE"), (6, "MODERATE"), (6.001, "VIGOROUS")]
)
def test_pate_band_edges(met, band):
    assert pate_band(met, Activity.PROPULSION) == Intensity[band]


@pytest.mark.parametrize(("sci", "band"), [(1.5, "sedentary"), (1.501, "light"), (2.999, "light"), (3, "moderate")])
def test_sci_band_edges(sci, band):
    assert SCI_BANDS[sci_band(sci * 2.7 / 3.5, Activity.ARM_ACTIVITY)] == band


@pytest.mark.parametrize("activity", [Activity.REST, Activity.PUSHED, Activity.NOT_WORN])
def test_no_effort_has_no_intensity(activity):
    assert pate_band(7, activity) == Intensity.NONE
    assert SCI_BANDS[sci_band(7, activity)] == "sedentary"


@settings(derandomize=True, deadline=None)
@given(st.floats(20, 350), st.sampled_from([3, 6]))
def test_an_edge_survives_storage_in_32_bits(mass_kg, met):
    stored = np.float32(met * mass_kg / 60)
    assert pate_band(standard_met(float(stored), mass_kg), Activity.PROPULSION) == Intensity.MODERATE


@pytest.mark.parametrize(
    ("profile", "kcal_day", "method"),
    [
        ({"mass_kg": 75}, 1785.6, "rest_per_kg"),
        (MAN, 1730, "rest_mifflin"),
        (MAN | {"sex": "female"}, 1564, "rest_mifflin"),
        (MAN | {"motor_complete_sci": True}, 1504.348, "rest_mifflin_sci"),
        (MAN | {"measured_rest_kcal_day": 1440}, 1440, "rest_measured"),
    ],
)
def test_rest_uses_the_best_that_the_profile_allows(profile, kcal_day, method):
    assert resting_rate(Subject(**profile)) == (pytest.approx(kcal_day / 1440), method)
    assert describe(method).known_error


@pytest.mark.parametrize(("age", "kcal_day"), [(25, 1896.76), (40, 1790.86), (70, 1524.58)])
def test_schofield_by_age(age, kcal_day):
    assert schofield_kcal_day(Subject(**MAN | {"age_years": age})) == pytest.approx(kcal_day)


def test_the_compendium_converts_through_kcal():
    assert ENTRIES["90635"].kcal_min(75) == pytest.approx(3.596)
    assert "2.9" in describe(compendium_method(ENTRIES["90635"])).formula


@pytest.mark.parametrize("mass_kg", [0, -70, 7.5, 7500, float("nan"), float("inf")])
def test_an_absurd_mass_is_refused(mass_kg):
    with pytest.raises(BadInput, match=r"body mass.*from 20 to 350"):
        Subject(mass_kg)
