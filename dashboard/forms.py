"""How every form is drawn, and fields that take what people really type."""

import re
import unicodedata
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.forms.renderers import TemplatesSetting

FIRST_DATE, LAST_DATE = date(1970, 1, 1), date(2199, 12, 31)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_TIME = re.compile(r"(\d{1,2}?)(?:[:.,h]?(\d\d)(?:[:.,](\d\d))?)?(?:([ap])\.?m\.?|h)?")


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


def _plain_number(value: Any, grouped: bool) -> Any:
    if not isinstance(value, str):
        return value
    text = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", value)).replace("−", "-")
    if grouped and _THOUSANDS.fullmatch(text):
        return re.sub(r"[.,]", "", text)
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.rindex), "")
    return text.replace(",", ".")


class NumberField(forms.FloatField):
    """Takes `72,5` and `72.5`. `1,500` is fifteen hundred where one and a half would be under `min_value`."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
    default_error_messages = {"invalid": "Enter a number without its unit, such as 72.5 or 72,5."}

    def to_python(self, value: Any) -> Any:
        grouped = super().to_python(_plain_number(value, grouped=True))
        if isinstance(value, str) and len(re.findall(r"[.,]", value)) == 1:
            decimal = super().to_python(_plain_number(value, grouped=False))
            if decimal is None or self.min_value is None or decimal >= self.min_value:  # type: ignore[operator]
                return decimal
        return grouped


class WholeNumberField(forms.IntegerField):
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})
    default_error_messages = {"invalid": "Enter a whole number, without its unit."}

    def to_python(self, value: Any) -> int | None:
        return super().to_python(_plain_number(value, grouped=True))


class DateField(forms.DateField):
    """The browser's own date picker, within years that calendars and time zones can work with."""

    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
    default_error_messages = {"invalid": "Enter a date as year, month and day, such as 2026-03-02."}
    default_validators = [
        MinValueValidator(FIRST_DATE, f"Enter a date in {FIRST_DATE.year} or later."),
        MaxValueValidator(LAST_DATE, f"Enter a date in {LAST_DATE.year} or earlier."),
    ]


class TimeField(forms.CharField):
    """Text, because a browser's own time field takes no paste: `14:30`, `14.30`, `1430` or `2:30 pm`."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})

    def clean(self, value: Any) -> time | None:
        text = re.sub(r"\s", "", unicodedata.normalize("NFKC", super().clean(value))).lower()
        if not text:
            return None
        if match := _TIME.fullmatch(text):
            hour, minute, second = (int(part or 0) for part in match.groups()[:3])
            possible = hour <= 12 if match[4] == "a" else hour < 24 or (hour, minute, second) == (24, 0, 0)
            if match[4]:
                hour = hour % 12 + 12 * (match[4] == "p")
            if possible and minute < 60 and second < 60:
                return time(hour % 24, minute, second)
        raise forms.ValidationError("Enter a time of day, such as 14:30.")


class DateTimeField(forms.DateTimeField):
    """A time in the active zone, unless it names its own. A date alone is refused: it would pass for midnight."""

    default_error_messages = {"invalid": "Enter a date and a time, such as 2026-03-02 09:30."}

    def to_python(self, value: Any) -> Any:
        moment: datetime | None = super().to_python(value)
        if moment and ":" not in str(value):
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return moment
