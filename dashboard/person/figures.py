"""The tiles and lists of figures that a day, a week and a longer period share."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from analytics.timeline.bouts import SHORTEST_BOUT_S
from analytics.timeline.periods import PeriodSummary, period
from analytics.timeline.summary import DaySummary
from dashboard import labels, units
from dashboard.person.common import Visit

_MEANINGS = {
    "vigorous": "Hard work, such as sport or a steep hill",
    "moderate": "Faster breathing, as in brisk pushing",
    "light": "Gentle effort, such as easy rolling",
    "none": "No effort beyond sitting",
    "sedentary": "Little or no effort beyond sitting",
}


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str
    icon: str
    how: str


@dataclass(frozen=True)
class Share:
    """A row of a list with bars."""

    key: str
    label: str
    minutes: float
    longest: float
    meaning: str


def figures(visit: Visit, days: Sequence[DaySummary], first: date, last: date) -> dict[str, Any]:
    """The context of person/figures.html and person/shares.html, for a period with data."""
    total, scale = period(days, first, last), visit.person.scale
    how = visit.method_address(first, last)
    return {
        "total": total,
        "how": how,
        "coverage": coverage(days, total),
        "tiles": [
            *(_movement(total, days, visit.person.energy_unit, how) if total.worn_minutes else []),
            *_extras(days, how),
        ],
        "intensities": _shares(labels.BANDS[scale], labels.band_minutes(total, scale), keep_empty=True),
        "activities": _shares(labels.ACTIVITIES, total.activity_minutes, keep_empty=False),
        "cautions": cautions(days),
    }


def pushing_minutes(summary: DaySummary | PeriodSummary) -> float:
    return summary.activity_minutes["propulsion"] + summary.activity_minutes["propulsion_uphill"]


def heart_rate(days: Sequence[DaySummary]) -> dict[str, float] | None:
    """Averaged by time, over the minutes that have readings."""
    known = [day.heart_rate for day in days if day.heart_rate]
    if not known:
        return None
    minutes = sum(each["minutes"] for each in known)
    return {
        "minutes": minutes,
        "mean_bpm": sum(each["mean_bpm"] * each["minutes"] for each in known) / minutes,
        "min_bpm": min(each["min_bpm"] for each in known),
        "max_bpm": max(each["max_bpm"] for each in known),
    }


def coverage(days: Sequence[DaySummary], total: PeriodSummary) -> str:
    if not total.recorded_minutes:
        return "No motion sensor was recording."
    length = (total.end - total.start).days + 1
    worn = f"{units.duration(total.worn_minutes)} worn{' or reported' * bool(total.self_reported_minutes)}"
    reported = f"; {units.duration(total.self_reported_minutes)} is self-reported" * bool(total.self_reported_minutes)
    share = "under 1%" if total.coverage < 0.005 and any(day.sensors for day in days) else units.percent(total.coverage)
    if length == 1:
        return f"From {worn}. Sensors recorded {share} of the day{reported}."
    valid = units.count(total.valid_days, "valid day")
    days_text = f"on {total.days_with_data} of {length} days ({valid})"
    return f"From {worn}, {days_text}. Sensors recorded {share} of the time{reported}."


def cautions(days: Sequence[DaySummary]) -> list[str]:
    found = []
    if capped := sum(day.capped_minutes for day in days):
        found.append(
            f"For {units.duration(capped)} the energy estimate was implausibly high, "
            "so it was capped. A loose sensor or very rough ground can cause this."
        )
    if clipped := sum(day.gyroscope_clipped_minutes for day in days):
        found.append(
            f"For {units.duration(clipped)} the wheel turned faster than its gyroscope can measure (it clipped), "
            "so speed and distance may be too low."
        )
    return found


def _movement(total: PeriodSummary, days: Sequence[DaySummary], unit: str, how: str) -> list[Tile]:
    worn, pushing = units.duration(total.worn_minutes), units.duration(pushing_minutes(total))
    still = units.duration(max(day.longest_still_minutes for day in days))
    return [
        Tile("Active energy", units.energy(total.active_kcal, unit), "above rest", "flame", f"{how}#energy"),
        Tile("Total energy", units.energy(total.kcal, unit), f"in {worn}", "bolt", f"{how}#energy"),
        Tile("Pushes", units.number(total.pushes), f"in {pushing} of pushing", "wheel", f"{how}#pushes"),
        Tile("Bouts", units.number(total.bouts), f"of {SHORTEST_BOUT_S} s or more", "pulse", f"{how}#pushes"),
        Tile("Longest still spell", still, "at rest or at a desk", "pause", f"{how}#still"),
    ]


def _extras(days: Sequence[DaySummary], how: str) -> list[Tile]:
    tiles = []
    if distances := [day.distance_m for day in days if day.distance_m is not None]:
        note = (
            "by the wheel sensor" if len(days) == 1 else f"on {units.count(len(distances), 'day')} with a wheel sensor"
        )
        tiles.append(Tile("Distance", units.distance(sum(distances)), note, "route", f"{how}#distance"))
    if heart := heart_rate(days):
        note = f"mean of {units.duration(heart['minutes'])}, from {heart['min_bpm']:.0f} to {heart['max_bpm']:.0f}"
        tiles.append(Tile("Heart rate", f"{heart['mean_bpm']:.0f} bpm", note, "heart", f"{how}#heart-rate"))
    return tiles


def _shares(names: dict[str, str], minutes: dict[str, float], keep_empty: bool) -> list[Share]:
    longest = max(minutes.values()) or 1
    return [
        Share(key, label, minutes[key], longest, _MEANINGS.get(key, ""))
        for key, label in names.items()
        if keep_empty or minutes[key]
    ]
