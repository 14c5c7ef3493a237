"""Masses and lengths in the units that people choose and type."""

import re
import unicodedata

KG_PER_LB = 0.45359237  # Exact, by the international agreement of 1959, as is the inch.
CM_PER_INCH = 2.54
_N = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_LB, _INCH, _METRE = r"(?:lbs?|pounds?)", r'(?:"|in|ins|inch|inches)', r"(?:m|met(?:re|er)s?)"
_MASSES_KG = {  # How it is written, and what one of each of its numbers is worth.
    rf"{_N} ?(?:kgs?|kilos?|kilogram(?:me)?s?)": (1.0,),
    rf"{_N} ?{_LB}": (KG_PER_LB,),
    rf"{_N} ?(?:st|stones?)(?:[ ,.]*(?:and )?{_N} ?{_LB}?)?": (14 * KG_PER_LB, KG_PER_LB),
}
_LENGTHS_CM = {
    rf"{_N} ?(?:cms?|centimet(?:re|er)s?)": (1.0,),
    rf"{_N} ?mm": (0.1,),
    rf"{_N} ?{_METRE}": (100.0,),
    rf"(\d) ?(?:{_METRE} ?| )(\d\d) ?(?:cm)?": (100.0, 1.0),
    rf"{_N}[ -]?{_INCH}": (CM_PER_INCH,),
    rf"{_N} ?(?:'|ft|foot|feet)(?:[ ,.-]*(?:and )?{_N} ?{_INCH}?)?": (12 * CM_PER_INCH, CM_PER_INCH),
}
_MOST_METRES = 3  # Nothing here is so few centimetres long.
_LONGEST_CHARACTERS = 50
_MARKS = str.maketrans(dict.fromkeys("‘’′´`", "'") | dict.fromkeys("“”″", '"'))


def kg_per(unit: str) -> float:
    return KG_PER_LB if unit == "lb" else 1.0


def shown_mass(mass_kg: float, unit: str) -> str:
    return f"{round(mass_kg / kg_per(unit), 1):g} {unit}"


def typed_mass_kg(text: str, unit: str = "kg") -> float | None:
    """`72,5`, `160 lb` or `11 st 6`; a bare number is in `unit`. None if it is no mass."""
    return _read(text, {_N: (kg_per(unit),), **_MASSES_KG})


def typed_length_cm(text: str) -> float | None:
    """`178`, `1,78`, `1m78`, `5'10"` or `24 in`. None if it is no length."""
    bare = _read(text, {_N: (1.0,)})
    if bare is None:
        return _read(text, _LENGTHS_CM)
    return round(bare * 100, 6) if bare < _MOST_METRES else bare


def _read(text: str, ways: dict[str, tuple[float, ...]]) -> float | None:
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_MARKS)).lower().replace("''", '"').split())
    for pattern, worths in ways.items() if len(text) <= _LONGEST_CHARACTERS else ():
        if match := re.fullmatch(rf"{pattern}\.?", text):
            numbers = [float(number.replace(",", ".")) for number in match.groups("0")]
            whole, *rest = (number * worth for number, worth in zip(numbers, worths, strict=True))
            return round(whole + sum(rest), 6) if round(sum(rest), 6) < round(worths[0], 6) else None  # Not 5'14".
    return None
