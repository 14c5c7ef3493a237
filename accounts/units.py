"""Numbers as people type them, and body mass in the unit that they chose."""

import re
import unicodedata

KG_PER_LB = 0.45359237  # Exact, by the international agreement of 1959.
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[,. '’]\d{3}")


def typed_number(text: str, unit: str = "", thousands: bool = False) -> float | None:
    """`72,5` and `72.5 kg` are numbers. With `thousands`, for a figure that cannot be small, `1,500` is 1500."""
    text = unicodedata.normalize("NFKC", text).strip().lower().removesuffix(unit.lower()).strip()
    if thousands and _THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def kg_per(unit: str) -> float:
    return KG_PER_LB if unit == "lb" else 1.0


def shown_mass(mass_kg: float, unit: str) -> str:
    return f"{round(mass_kg / kg_per(unit), 1):g} {unit}"
