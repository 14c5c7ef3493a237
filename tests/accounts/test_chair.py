from datetime import date

import pytest

from analytics.setups import subject_on
from tests.accounts.conftest import log_of, signed_in
from tests.accounts.test_profile import AS_IT_IS, MONDAY, PROFILE, WEDNESDAY, days
from tests.factories import NOON_S, outing, record


def behind_results(person, name):
    return [day["profile"][name] for day in days(person)]


@pytest.fixture
def two_days(person):
    for day in (0, 2):
        record(person, outing(start_s=NOON_S + day * 86400))


def test_the_chairs_mass_applies_from_its_date_and_the_earliest_to_all_days_before(person, two_days):
    client = signed_in(person)
    client.post(f"{PROFILE}chair/", {"mass": "22 lb", "since": WEDNESDAY})
    assert behind_results(person, "chair_mass_kg") == pytest.approx([9.979, 9.979], abs=0.001)
    client.post(f"{PROFILE}chair/", {"mass": "20", "since": MONDAY})
    assert behind_results(person, "chair_mass_kg") == pytest.approx([20, 9.979], abs=0.001)
    for entry in person.chair_masses.all():
        client.post(f"{PROFILE}chair/{entry.pk}/remove/")
    assert behind_results(person, "chair_mass_kg") == [15, 15]
    assert "from 3 to 80 kg" in client.post(f"{PROFILE}chair/", {"mass": "120", "since": MONDAY}).text


def test_power_assist_leaves_the_days_before_it_alone(person, clinician, two_days):
    client = signed_in(clinician)
    client.post(f"{PROFILE}assist/", {"used": "yes", "since": WEDNESDAY})
    assert min(person.stale_spans.values_list("start_s", flat=True)) > NOON_S + 86400
    assert behind_results(person, "power_assist") == [False, True]
    client.post(f"{PROFILE}assist/", {"used": "no", "since": "2026-04-01"})
    assert [subject_on(person, day).power_assist for day in (date(2026, 3, 31), date(2026, 4, 1))] == [True, False]
    assert "entered power assist from 4 March 2026" in log_of(person)
    client.post(f"{PROFILE}assist/{person.power_assists.get(used=True).pk}/remove/")
    assert behind_results(person, "power_assist") == [False, False]


def test_the_motors_share_is_stated_and_a_clinician_can_change_it(person, clinician):
    record(person, outing())
    client = signed_in(clinician)
    assert "assumed to do 50% of the work" in client.get(PROFILE).text
    assert "whole number from 0 to 95" in client.post(PROFILE, AS_IT_IS | {"motor_share_percent": "0.7"}).text
    for typed, share in (("70 %", 0.7), ("0", 0), ("", 0.5)):
        client.post(PROFILE, AS_IT_IS | {"motor_share_percent": typed})
        assert behind_results(person, "motor_share") == [share]
