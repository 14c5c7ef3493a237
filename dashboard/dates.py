"""Runs of days in words."""

from datetime import date
from functools import lru_cache

from django.utils.dateformat import format as format_date


@lru_cache(maxsize=64)  # Every row of a panel names the same few.
def from_to(first: date, last: date, year: bool = True) -> str:
    """`2 to 8 Mar 2026`, both ends included."""
    end = format_date(last, "j M Y" if year else "j M")
    if first == last:
        return end
    shape = (
        "j M Y" if year and first.year != last.year else "j" if first.replace(day=1) == last.replace(day=1) else "j M"
    )
    return f"{format_date(first, shape)} to {end}"
