"""No form overwrites what changed since it was opened."""

import itertools
from datetime import date

import pytest
from django import forms
from django.http import HttpResponse

from accounts.models import User
from dashboard.account.fields import NumberField
from dashboard.forms import DateField, EditForm
from tests.accounts.conftest import signed_in
from tests.accounts.pages import opened
from tests.conftest import PASSWORD

PROFILE, MASSES = "/people/user1/profile/", "/people/user1/profile/masses/"


@pytest.mark.parametrize(
    ("field", "values"),
    [
        (NumberField(0, 9, required=False), [None, 1.5, 2.0]),
        (forms.CharField(widget=forms.Textarea, required=False), ["", "two\nlines", "<b>"]),
        (forms.BooleanField(required=False), [False, True]),
        (forms.ChoiceField(choices=[(c, c) for c in "abc"], widget=forms.RadioSelect), "abc"),
        (DateField(required=False), [None, date(2026, 3, 2), date(2026, 3, 3)]),
    ],
)
def test_every_mix_of_opened_typed_and_stored_loses_no_change(field, values):
    form_class = type("Form", (EditForm,), {"x": field})

    def sent(form):
        return opened(HttpResponse(f"<form>{form}</form>"), "initial-x")

    def saved(form):
        value = form.cleaned_data["x"]
        return value.replace("\r\n", "\n") if isinstance(value, str) else value

    for first, typed, stored in itertools.product(values, repeat=3):
        data = sent(form_class(initial={"x": typed})) | {
            "initial-x": sent(form_class(initial={"x": first}))["initial-x"]
        }
        form = form_class(data, initial={"x": stored})
        if len({first, typed, stored}) == 3:
            assert "while the page was open" in form.errors["x"][0]
            form = form_class(sent(form), initial={"x": stored})
        assert form.is_valid() and saved(form) == (stored if typed == first else typed)


def test_a_peak_heart_rate_set_meanwhile_outlives_an_older_form(person, clinician):
    client = signed_in(person)
    form = opened(client.get(PROFILE), "height_cm")
    signed_in(clinician).post(PROFILE, form | {"peak_heart_rate_bpm": "165", "timezone": "Europe/Oslo"})
    client.post(PROFILE, form | {"height_cm": "180"})
    assert User.objects.filter(height_cm=180, peak_heart_rate_bpm=165, timezone="Europe/Oslo").exists()
    refused = client.post(PROFILE, form | {"peak_heart_rate_bpm": "150"})
    assert "is now “165”" in refused.text and User.objects.filter(peak_heart_rate_bpm=165).exists()
    client.post(PROFILE, opened(refused, "height_cm"))
    assert User.objects.filter(height_cm=180, peak_heart_rate_bpm=150).exists()


@pytest.mark.parametrize(
    ("path", "field", "typed", "meanwhile"),
    [
        ("/welcome/", "mass", {"mass": "70"}, {"height_cm": 170, "mass_unit": "lb", "timezone": "Asia/Tokyo"}),
        ("/welcome/", "mass", {"later": ""}, {"condition": "other", "timezone": "Asia/Tokyo"}),
        ("/settings/", "scale", {"energy_unit": "kJ"}, {"scale": "sci", "display_name": "New"}),
        ("/settings/email/", "email", {"password": PASSWORD}, {"email": "new@example.org"}),
    ],
)
def test_the_other_forms_keep_what_changed_meanwhile(person, path, field, typed, meanwhile):
    client = signed_in(person)
    form = opened(client.get(path), field)
    User.objects.update(**meanwhile)
    assert client.post(path, form | typed).status_code == 302
    assert User.objects.filter(**meanwhile).exists()


def test_an_older_form_does_not_give_a_role_back(clinician, site_admin):
    client, path = signed_in(site_admin), f"/admin/accounts/user/{clinician.pk}/change/"
    form = opened(client.get(path), "role")
    for data in (form | {"role": "user"}, form):
        assert client.post(path, data).status_code == 302
        assert User.objects.get(pk=clinician.pk).role == "user"


@pytest.mark.parametrize(("page", "action"), [(PROFILE, MASSES), ("/welcome/", None)])
def test_a_mass_entered_meanwhile_for_the_same_day_is_shown_before_it_is_replaced(person, page, action):
    client = signed_in(person)
    form = opened(client.get(page), "mass", action)
    person.masses.create(since=person.today(), mass_kg=81)
    refused = client.post(action or page, form | {"mass": "70"})
    assert "is now 81 kg" in refused.text and person.mass_kg_on(person.today()) == 81
    client.post(action or page, opened(refused, "mass", action))
    assert person.mass_kg_on(person.today()) == 70
