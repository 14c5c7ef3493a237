import gzip

import pytest
from django import forms
from django.template import Context, Template
from django.template.loader import render_to_string
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard import units
from dashboard.charts import Chart
from dashboard.forms import NumberField, WholeNumberField
from tests.person.reading import words


@pytest.mark.parametrize(
    ("typed", "lowest", "value"),
    [
        ("72,5", 20, 72.5),
        (" 72.5 ", 20, 72.5),
        ("1,500", 500, 1500),
        ("1,500", 0, 1.5),
        ("1.234,5", 0, 1234.5),
        ("1 500", 0, 1500),
    ],
)
def test_numbers_are_read_as_people_type_them(typed, lowest, value):
    assert NumberField(min_value=lowest).clean(typed) == value


@given(st.text("0123456789.,-e ’naif²", max_size=8))
@settings(derandomize=True, deadline=None)
def test_any_text_is_a_finite_number_or_a_plain_error(text):
    for field in (NumberField(min_value=1), WholeNumberField(min_value=1)):
        try:
            assert 1 <= field.clean(text) < float("inf")
        except forms.ValidationError as error:
            assert error.messages


def test_estimates_look_like_estimates():
    assert [units.energy(423.4), units.energy(100, "kJ"), units.energy(0.4)] == [
        "about 420 kcal",
        "about 420 kJ",
        "about 0.4 kcal",
    ]
    assert [units.duration(m) for m in (0, 0.5, 0.999, 59.7, 135)] == ["0 min", "30 s", "1 min", "1 h", "2 h 15 min"]
    assert [units.distance(m) for m in (12.3, 999.8, 1640)] == ["12 m", "1.0 km", "1.6 km"]


def test_text_stays_text_in_components():
    text = "</script><b>5 min</b>"
    chart = Chart(text, text, [{"name": text}], columns=[text], rows=[[text]])
    source = "{% load ui %}{% chart chart %}{% stat text text text %}{% copy text text %}{{ text|stressed }}"
    page = Template(source).render(Context({"chart": chart, "text": text}))
    assert "<b>5" not in page and page.count("</script>") == 1


def test_an_error_is_tied_to_its_field_and_what_was_typed_stays():
    class Form(forms.Form):
        mass = NumberField(help_text="In <kg>")

    page = str(Form({"mass": "heavy"}))
    assert 'value="heavy"' in page and "In &lt;kg&gt;" in page and 'href="#id_mass"' in page
    assert 'aria-describedby="id_mass_helptext id_mass_error"' in page and 'id="id_mass_error"' in page


@pytest.mark.parametrize("name", ["400", "403", "403_csrf", "404", "500"])
def test_error_pages_need_no_request(name):
    assert "Go to the start page" in render_to_string(f"{name}.html")


def test_a_clinician_sees_whose_simulated_page_it_is(client, person, clinician):
    person.display_name, person.simulated = "Simulated <one>", True
    person.save()
    client.force_login(clinician)
    response = client.get("/people/user1/week/")
    assert "Simulated <one> Standard scale Overview" in words(response) and "Simulated data." in words(response)
    assert b'href="/people/user1/week/" aria-current="page"' in response.content


def test_plotly_is_sent_compressed_and_kept(me):
    response = me.get("/scripts/plotly.js", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(response.content) == me.get("/scripts/plotly.js").content
    assert "immutable" in response["Cache-Control"] and response["Vary"] == "Accept-Encoding"
    assert me.get("/scripts/plotly.js", headers={"If-None-Match": response["ETag"]}).status_code == 304
