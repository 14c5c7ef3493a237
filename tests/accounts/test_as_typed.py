import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import User
from accounts.units import typed_length_cm, typed_mass_kg
from tests.accounts.conftest import signed_in
from tests.accounts.test_profile import AS_IT_IS, PROFILE
from tests.conftest import make_person


@pytest.mark.parametrize(
    ("read", "value", "texts"),
    [
        (typed_mass_kg, 72.5748, ["160 lb", "160LBS.", "160 pounds", "11 st 6", "11st6lb", "11 stone, 6 pounds"]),
        (typed_mass_kg, 69.8532, ["11 st", "11 stone 0"]),
        (typed_mass_kg, 72.5, ["72,5", "72.5kg", "７２，５ ㎏", "72,5\u00a0kilos", "٧٢.٥"]),
        (typed_mass_kg, None, ["", "11 6", "11 st 14", "1,2,3", "70 cm", "-70", "nan", "1e2", "9" * 400]),
        (
            typed_length_cm,
            177.8,
            ["5'10\"", "5’10”", "5′ 10″", "5'10''", "5´10", "5 ft 10 in", "5ft10", "70 in", '70"'],
        ),
        (typed_length_cm, 178, ["1,78", "1.78 m", "1m78", "1 m 78 cm", "1 78", "178", "178cm", "1780 mm"]),
        (typed_length_cm, 182.88, ["6'", "6 feet", "6'0\""]),
        (typed_length_cm, None, ["5'12\"", "1m7", "tall", "70 kg"]),
    ],
)
def test_measures_are_read_as_people_write_them(read, value, texts):
    assert {text: read(text) for text in texts} == dict.fromkeys(texts, value and pytest.approx(value, abs=1e-4))


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(st.integers(1, 50), st.integers(0, 11), st.text("0123456789 .,'\"stlbftincmkg", max_size=12))
def test_two_ways_to_write_one_measure_agree_and_no_text_raises(large, small, text):
    assert typed_mass_kg(f"{large} st {small}") == pytest.approx(typed_mass_kg(str(14 * large + small), "lb"))
    assert typed_length_cm(f"{large}'{small}") == pytest.approx(typed_length_cm(f"{12 * large + small} in"))
    assert (typed_mass_kg(text) or 0) >= 0 and (typed_length_cm(text) or 0) >= 0


@pytest.mark.parametrize(("mass", "height", "height_cm"), [("160 lb", "5'10\"", 177.8), ("11 st 6", "1,78", 178)])
def test_the_welcome_form_takes_them(person, mass, height, height_cm):
    signed_in(person).post("/welcome/", {"mass": mass, "mass_unit": "kg", "height_cm": height, "timezone": "UTC"})
    assert person.mass_kg_on(person.today()) == pytest.approx(72.575, abs=0.001)
    assert User.objects.get().height_cm == height_cm


def test_a_wheel_in_inches_and_a_resting_rate_in_kilojoules(person):
    signed_in(person).post(PROFILE, AS_IT_IS | {"wheel_diameter_cm": '24"', "measured_rest_kcal_day": "6,276 kJ/day"})
    person.refresh_from_db()
    assert (person.wheel_diameter_cm, person.measured_rest_kcal_day) == pytest.approx((60.96, 1500), rel=0.001)


def test_putting_the_welcome_off_keeps_the_zone_and_whatever_else_is_sound(db):
    person = make_person("user1", welcomed=False)
    typed = {"later": "", "timezone": "Europe/Berlin", "height_cm": "178", "birth_year": "19", "mass_unit": "lb"}
    assert signed_in(person).post("/welcome/", typed).url == "/welcome/sensors/"
    assert User.objects.filter(timezone="Europe/Berlin", height_cm=178, birth_year=None, mass_unit="lb").exists()
