"""Form fields that take what people really type."""

import unicodedata
from typing import Any

from django import forms

from accounts.units import typed_number
from accounts.zones import zone_name, zone_names

_TURNS_TEXT_AROUND = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


class NumberField(forms.CharField):
    """A number in a range. `72,5`, `72.5` and `72.5 kg` are the same."""

    def __init__(self, low: float, high: float, unit: str = "", whole: bool = False, **kwargs: Any) -> None:
        attrs = {"inputmode": "numeric" if whole else "decimal", "autocomplete": "off"}
        super().__init__(**{"widget": forms.TextInput(attrs), **kwargs})
        self.low, self.high, self.unit, self.whole = low, high, unit, whole

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        if not text:
            return None
        number = typed_number(text, self.unit, thousands=self.low >= 100)
        wanted = f"Give a {'whole ' * self.whole}number from {self.low:g} to {self.high:g} {self.unit}".strip() + "."
        if number is None or (self.whole and number % 1):
            raise forms.ValidationError(f"That is not a {'whole ' * self.whole}number. {wanted}")
        if not self.low <= number <= self.high:
            raise forms.ValidationError(f"That is too {'low' if number < self.low else 'high'}. {wanted}")
        return int(number) if self.whole else number

    def prepare_value(self, value: Any) -> Any:
        return f"{round(value, 1):g}" if isinstance(value, float) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        """A value that is sent back as it was shown, rounded, has not changed."""
        return super().has_changed(None if initial is None else float(self.prepare_value(initial)), data)


class ZoneField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.Select(choices=lambda: [(name, name.replace("_", " ")) for name in zone_names()])
        super().__init__(**{"label": "Time zone", "widget": widget, **kwargs})

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        zone = zone_name(text) if text else ""
        if zone is None:
            raise forms.ValidationError("There is no such time zone. Choose one from the list.")
        return zone


class LineField(forms.CharField):
    """A name or a label: one line, with nothing in it that steers a terminal or reverses the text around it."""

    def to_python(self, value: Any) -> str:
        line = " ".join((super().to_python(value) or "").split())
        return "".join(c for c in line if unicodedata.category(c) != "Cc" and c not in _TURNS_TEXT_AROUND)
