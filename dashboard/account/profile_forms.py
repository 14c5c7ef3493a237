"""The profile's forms, for the person and for a clinician alike."""

import math
from datetime import date
from typing import Any

from django import forms

from accounts.models import User
from accounts.units import kg_per, shown_mass
from analytics.energy.subject import MASS_RANGE_KG
from dashboard.account.fields import NumberField, ZoneField
from dashboard.account.profile_changes import VALUES
from dashboard.forms import DateField, WholeNumberField

_OLDEST_YEARS = 120
_NOT_GIVEN = [("", "Not given")]
_MEASURED = ("wheel_diameter_cm", "measured_rest_kcal_day", "peak_heart_rate_bpm", "moderate_cut_point_vmc", "ipaq")


def mass_field(unit: str, **kwargs: Any) -> NumberField:
    low, high = (kg / kg_per(unit) for kg in MASS_RANGE_KG)
    return NumberField(math.ceil(low), math.floor(high), unit, **kwargs)


class ProfileForm(forms.Form):
    height_cm = NumberField(80, 250, "cm", label="Height (cm)", required=False)
    birth_year = WholeNumberField(label="Year of birth", required=False)
    sex = forms.ChoiceField(
        choices=[*_NOT_GIVEN, ("female", "Female"), ("male", "Male")],
        required=False,
        help_text="With height and age, it gives a better estimate of the energy used at rest.",
    )
    condition = forms.ChoiceField(
        choices=[*_NOT_GIVEN, *User.Condition.choices],
        required=False,
        help_text="A motor complete injury lowers the estimate at rest.",
    )
    timezone = ZoneField(help_text="A day runs from midnight to midnight in this zone.")
    wheel_diameter_cm = NumberField(
        30, 80, "cm", label="Wheel diameter (cm)", help_text="With the tyre; a 24-inch wheel is about 60 cm."
    )
    measured_rest_kcal_day = NumberField(
        500,
        4000,
        "kcal",
        label="Measured resting rate (kcal a day)",
        required=False,
        help_text="From a metabolic test. It replaces the estimate at rest.",
    )
    peak_heart_rate_bpm = NumberField(
        70, 230, "bpm", label="Peak heart rate (bpm)", required=False, help_text="From an exercise test."
    )
    moderate_cut_point_vmc = NumberField(
        500,
        40000,
        "counts",
        label="Own cut-point (wrist counts a minute)",
        required=False,
        help_text="From this many counts on, pushing and arm activity count as at least moderate.",
    )
    ipaq = forms.ChoiceField(
        label="Activity level (IPAQ)",
        choices=[*_NOT_GIVEN, *User.Ipaq.choices],
        required=False,
        help_text="If a clinician has assessed it. Only some heart-rate models use it.",
    )

    def __init__(self, person: User, data: Any = None, own: bool = True) -> None:
        super().__init__(data, initial={name: getattr(person, name) for name in VALUES})
        self.today = person.today()
        if own:
            self.fields["timezone"].widget.attrs["data-suggest-zone"] = "offer"

    def clean_birth_year(self) -> int | None:
        year: int | None = self.cleaned_data["birth_year"]
        first, last = self.today.year - _OLDEST_YEARS, self.today.year
        if year is not None and not first <= year <= last:
            raise forms.ValidationError(f"Enter a year from {first} to {last}, with all four digits.")
        return year

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data if name in VALUES}

    def basic_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in _MEASURED]

    def measured_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _MEASURED]

    def measured_errors(self) -> bool:
        return any(name in self.errors for name in _MEASURED)


class WelcomeForm(ProfileForm):
    mass = forms.CharField()
    mass_unit = forms.ChoiceField(
        label="Unit of body mass", choices=[("kg", "kg"), ("lb", "lb")], widget=forms.RadioSelect
    )
    field_order = ["mass", "mass_unit"]

    def __init__(self, person: User, data: Any = None) -> None:
        super().__init__(person, data)
        for name in _MEASURED:
            del self.fields[name]
        known_kg = person.mass_kg_on(self.today)
        self.fields["mass_unit"].initial = person.mass_unit
        self.fields["mass"] = mass_field(
            "lb" if self["mass_unit"].value() == "lb" else "kg",
            label="Body mass",
            required=not known_kg,
            help_text=f"We have {shown_mass(known_kg, person.mass_unit)}. Leave this empty if that is right."
            if known_kg
            else "Without your chair. A good guess will do, and you can change it later.",
        )
        if data is None and person.timezone == "UTC" and not person.welcomed:
            self.fields["timezone"].widget.attrs["data-suggest-zone"] = "choose"

    def new_mass_kg(self) -> float | None:
        mass = self.cleaned_data["mass"]
        return mass and mass * kg_per(self.cleaned_data["mass_unit"])


class MassForm(forms.Form):
    """In the unit of whoever types it."""

    mass = forms.CharField()
    since = DateField(label="From")

    def __init__(self, person: User, unit: str, data: Any = None) -> None:
        super().__init__(data, initial={"since": person.today()})
        self.today, self.unit = person.today(), unit
        self.fields["mass"] = mass_field(unit, label=f"Body mass ({unit})")

    def clean_mass(self) -> float:
        return self.cleaned_data["mass"] * kg_per(self.unit)

    def clean_since(self) -> date:
        since: date = self.cleaned_data["since"]
        if since > self.today:
            raise forms.ValidationError("That date is still to come. Give today or an earlier day.")
        return since
