"""Days and segments as CSV, a few rows in memory at a time. The columns are named after the API's fields."""

import csv
import io
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from accounts.models import User
from analytics import results
from analytics.energy.intensity import SCI_BANDS
from analytics.timeline.segments import Segment
from analytics.timeline.summary import ACTIVITIES, INTENSITIES, DaySummary

DECIMALS = 5
_BLOCK_CHARACTERS = 1 << 16
_WHO = ("person", "name", "simulated", "timezone")
_PLAIN = (
    *("date", "valid", "coverage", "day_minutes", "recorded_minutes", "worn_minutes", "self_reported_minutes"),
    *("kcal", "active_kcal", "pushes", "bouts", "longest_still_minutes", "distance_m"),
    *("capped_minutes", "gyroscope_clipped_minutes", "sensors", "methods", "classifiers"),
)
_HEART = ("minutes", "mean_bpm", "min_bpm", "max_bpm")
_DAY_COLUMNS = (
    *_PLAIN[:12],
    *(f"{name}_minutes" for name in INTENSITIES),
    *(f"sci_{name}_minutes" for name in SCI_BANDS),
    *(f"{name}_minutes" for name in ACTIVITIES),
    *(f"heart_rate_{name}" for name in _HEART),
    *_PLAIN[12:],
    "mass_kg",
)
_SEGMENT_COLUMNS = ("date", *(field.name.removesuffix("_s") for field in fields(Segment)))


def days_csv(people: Iterable[User], first: date, last: date) -> Iterator[bytes]:
    rows = (_who(person) + _day(day) for person in people for day in results.days(person, first, last))
    return as_csv((*_WHO, *_DAY_COLUMNS), rows)


def segments_csv(people: Iterable[User], first: date, last: date) -> Iterator[bytes]:
    rows = (
        [*_who(person), day.summary.date, *segment.as_json().values()]
        for person in people
        for day in results.details(person, first, last)
        for segment in day.segments
    )
    return as_csv((*_WHO, *_SEGMENT_COLUMNS), rows)


TABLES: dict[str, Callable[[Iterable[User], date, date], Iterator[bytes]]] = {
    "days": days_csv,
    "segments": segments_csv,
}


def as_csv(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """UTF-8 with a byte order mark, without which Excel garbles names."""
    text = io.StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in rows:
        writer.writerow(map(_cell, row))
        if text.tell() > _BLOCK_CHARACTERS:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return round(value, DECIMALS)
    if isinstance(value, list | tuple | dict):
        value = " ".join(sorted(value))
    return f"'{value}" if isinstance(value, str) and _could_be_a_formula(value) else value


def _could_be_a_formula(text: str) -> bool:
    first = unicodedata.normalize("NFKC", text[:1])  # Some spreadsheets take the full-width signs too.
    return bool(first) and (first in "=+-@" or first.isspace() or not first.isprintable())


def _who(person: User) -> list[Any]:
    return [person.username, person.name, person.simulated, person.timezone]


def _day(day: DaySummary) -> list[Any]:
    cells = {name: getattr(day, name) for name in _PLAIN} | {"mass_kg": day.profile["mass_kg"]}
    cells |= {f"{name}_minutes": minutes for name, minutes in (day.minutes | day.activity_minutes).items()}
    cells |= {f"sci_{name}_minutes": minutes for name, minutes in day.sci_minutes.items()}
    cells |= {f"heart_rate_{name}": day.heart_rate and day.heart_rate[name] for name in _HEART}
    return [cells[name] for name in _DAY_COLUMNS]
