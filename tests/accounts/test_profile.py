import re
from datetime import date, timedelta

import pytest
from django.test import Client
from django.utils.html import escape

from accounts.models import User
from analytics import results
from ingestion import jobs
from tests.accounts.conftest import AWKWARD, log_of, sign_in, signed_in
from tests.conftest import make_person
from tests.factories import NOON_S, bearer, outing, record

PROFILE, MASSES = "/people/user1/profile/", "/people/user1/profile/masses/"
AS_IT_IS = {"timezone": "UTC", "wheel_diameter_cm": "60"}
MONDAY, WEDNESDAY = date(2026, 3, 2), date(2026, 3, 4)


def days(person):
    jobs.run_all()
    return [day.as_json() for day in results.days(person, date(2026, 3, 1), date(2026, 3, 8))]


def masses_behind_results(person):
    return [day["profile"]["mass_kg"] for day in days(person)]


@pytest.mark.parametrize(
    ("unit", "typed", "mass_kg"),
    [
        ("kg", "72,5", 72.5),
        ("kg", " 72.5 KG ", 72.5),
        ("kg", "７２,５", 72.5),
        ("kg", "350", 350),
        ("lb", "160", 72.575),
        ("lb", "72,5 kg", 72.5),
        ("kg", "160 lb", 72.575),
        ("kg", "11 st 6", 72.575),
    ],
)
def test_a_body_mass_is_taken_as_people_type_it(person, unit, typed, mass_kg):
    User.objects.update(mass_unit=unit)
    assert signed_in(person).post(MASSES, {"mass": typed, "since": "2026-01-01"}).status_code == 302
    assert person.mass_kg_on(MONDAY) == pytest.approx(mass_kg, abs=0.001)


@pytest.mark.parametrize(
    ("path", "field", "typed", "said"),
    [
        *(
            (MASSES, "mass", typed, "from 20 to 350 kg")
            for typed in ("19,9", "725", "-70", "nan", "1e999", "11 6", "11 st 15", "70 stone", AWKWARD)
        ),
        (MASSES, "since", "2150-01-01", "still to come"),
        (MASSES, "since", "0001-01-01", "or later"),
        (PROFILE, "height_cm", "5.10", "from 80 to 250 cm"),
        (PROFILE, "birth_year", "85", "all four digits"),
        (PROFILE, "wheel_diameter_cm", "24", "from 30 to 80 cm"),
        (PROFILE, "measured_rest_kcal_day", "6500", "from 500 to 4,000 kcal"),
    ],
)
def test_a_mistyped_form_keeps_what_was_typed_and_says_what_is_wrong(person, path, field, typed, said):
    page = signed_in(person).post(path, {**AS_IT_IS, "mass": "70", "since": "2026-01-01", field: typed}).text
    assert said in page and f'value="{escape(typed)}"' in page
    assert person.masses.count() == 1 and not person.jobs.exists()


def test_an_unknown_time_zone_is_refused(person):
    assert "no such time zone" in signed_in(person).post(PROFILE, AS_IT_IS | {"timezone": "../UTC"}).text


def test_a_mass_applies_from_its_date_and_the_earliest_to_all_days_before(person):
    for day in (0, 2):
        record(person, outing(start_s=NOON_S + day * 86400))
    client, first = signed_in(person), person.masses.get()
    client.post(MASSES, {"mass": "90", "since": WEDNESDAY})
    assert min(person.stale_spans.values_list("start_s", flat=True)) > NOON_S + 86400
    assert masses_behind_results(person) == [75, 90]
    client.post(f"{MASSES}{first.pk}/remove/")
    assert masses_behind_results(person) == [90, 90]
    client.post(MASSES, {"mass": "80", "since": WEDNESDAY})
    assert masses_behind_results(person) == [80, 80]
    assert "Add the right one first" in client.post(f"{MASSES}{person.masses.get().pk}/remove/", follow=True).text


def test_a_mass_of_someone_else_cannot_be_removed_through_ones_own_address(person, other):
    theirs = other.masses.create(since=MONDAY, mass_kg=61)
    person.masses.create(since=MONDAY, mass_kg=76)
    signed_in(person).post(f"{MASSES}{theirs.pk}/remove/")
    assert other.masses.count() == 2


def test_the_first_sign_in_asks_for_a_mass_and_then_earlier_uploads_get_results(db, client):
    person = make_person("user1", welcomed=False)
    record(person, outing())
    assert days(person) == []
    assert sign_in(client, "user1").url == "/welcome/"
    assert "from 45 to 771 lb" in client.post("/welcome/", {"mass_unit": "lb", "timezone": "UTC"}).text
    page = client.post("/welcome/", {"mass": "154,3", "mass_unit": "lb", "timezone": "Europe/London"}, follow=True).text
    assert 'href="/people/me/devices/">Pair a device' in page
    person.refresh_from_db()
    assert (person.mass_unit, person.timezone, person.wheel_diameter_cm) == ("lb", "Europe/London", 60)
    assert masses_behind_results(person) == [pytest.approx(70, abs=0.02)]
    assert sign_in(Client(), "user1").url == "/"


def test_the_welcome_can_be_put_off(db):
    person = make_person("user1", welcomed=False)
    assert signed_in(person).post("/welcome/", {"later": ""}).url == "/welcome/sensors/"
    assert User.objects.get().welcomed


def test_a_new_zone_or_resting_rate_reaches_the_stored_days(person):
    record(person, outing())
    (before,) = days(person)
    signed_in(person).post(PROFILE, AS_IT_IS | {"timezone": "Pacific/Auckland", "measured_rest_kcal_day": "1,200"})
    person.refresh_from_db()
    (after,) = days(person)
    assert (before["date"], after["date"]) == (str(MONDAY), str(MONDAY + timedelta(days=1)))
    assert after["profile"]["measured_rest_kcal_day"] == 1200 and after["kcal"] < before["kcal"]


def test_a_change_is_not_kept_if_its_recomputation_cannot_be_queued(person, monkeypatch):
    monkeypatch.setattr("dashboard.account.profile_changes.recompute", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        signed_in(person).post(PROFILE, AS_IT_IS | {"height_cm": "180"})
    assert User.objects.get().height_cm is None


def test_saving_an_untouched_form_changes_nothing(person, clinician):
    User.objects.filter(pk=person.pk).update(measured_rest_kcal_day=1534.2345, moderate_cut_point_vmc=12467.26)
    client = signed_in(clinician)
    shown = dict(re.findall(r'<input type="text" name="(\w+)" value="([^"]+)"', client.get(PROFILE).text))
    assert len(shown) == 3
    assert "Nothing was changed" in client.post(PROFILE, AS_IT_IS | shown, follow=True).text
    assert set(log_of(person)) == {"viewed your profile"} and not person.jobs.exists()


def test_the_patient_reads_in_their_own_unit_what_a_clinician_changed(person, clinician):
    User.objects.filter(pk=person.pk).update(mass_unit="lb", height_cm=170)
    client = signed_in(clinician)
    client.post(PROFILE, AS_IT_IS | {"height_cm": "172,5", "condition": "spina_bifida", "role": "admin"})
    client.post(MASSES, {"mass": "70", "since": MONDAY})
    page = signed_in(person).get("/sharing/").text
    assert "changed your height from 170 cm to 172.5 cm" in page
    assert "changed your condition from not given to “Spina bifida”" in page
    assert "entered a body mass of 154.3 lb from 2 March 2026" in page
    assert User.objects.get(pk=person.pk).role == "user"


def test_settings_keep_the_scale_the_units_and_a_name_on_one_line(person):
    chosen = {"scale": "sci", "energy_unit": "kJ", "mass_unit": "lb"}
    signed_in(person).post("/settings/", {"display_name": " Two\r\nlines\u202e\x1b ", "role": "admin", **chosen})
    assert User.objects.filter(display_name="Two lines", role="user", **chosen).exists()


def test_a_clinician_sets_their_time_zone_in_the_settings(clinician):
    signed_in(clinician).post("/settings/", {"energy_unit": "kcal", "mass_unit": "kg", "timezone": "Asia/Tokyo"})
    assert User.objects.get(pk=clinician.pk).timezone == "Asia/Tokyo"


def test_a_read_token_is_shown_once_and_works_until_it_is_revoked(person):
    client = signed_in(person)
    (secret,) = re.findall(r"adr_[\w-]+", client.post("/settings/tokens/", {"label": AWKWARD}).text)
    headers, listed = {"Authorization": f"Bearer {secret}"}, client.get("/settings/tokens/").text
    assert escape(AWKWARD) in listed and secret not in listed
    assert Client().get("/api/v1/people/me/days/", headers=headers).status_code == 200
    client.post(f"/settings/tokens/{person.tokens.get().pk}/revoke/")
    assert Client().get("/api/v1/people/me/days/", headers=headers).status_code == 401


def test_read_tokens_are_limited(person):
    for _ in range(20):
        bearer(person)
    assert "Revoke one" in signed_in(person).post("/settings/tokens/", {"label": ""}).text
    assert person.tokens.count() == 20
