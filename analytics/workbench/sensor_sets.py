"""Sets of placements, spelt as "chair+wrist"."""

from collections.abc import Iterable

from accounts.models import Placement


def placements_of(sensors: Iterable[str]) -> set[str]:
    """The handrim's load cells are at the wheel."""
    return {"wheel" if sensor == "force" else sensor for sensor in sensors}


def sensor_set(placements: Iterable[str]) -> str:
    among = set(placements)
    return "+".join(placement for placement in Placement.values if placement in among)


def sets_among(placements: Iterable[str], sensor_sets: Iterable[str]) -> list[str]:
    """Those that some second can have, on a day when these placements record."""
    there = set(placements)
    return [each for each in sensor_sets if there.issuperset(each.split("+"))]
