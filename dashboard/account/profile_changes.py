"""Changing a profile: the change, the patient's log and the recomputation are one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.utils.dateformat import format as format_date

from accounts.access import log_access
from accounts.models import User
from accounts.units import shown_mass
from analytics.recompute import recompute
from ingestion.jobs import lock_person

VALUES = {  # All of them bear on results.
    "height_cm": ("height", "cm"),
    "birth_year": ("year of birth", ""),
    "sex": ("sex", ""),
    "condition": ("condition", ""),
    "timezone": ("time zone", ""),
    "wheel_diameter_cm": ("wheel diameter", "cm"),
    "measured_rest_kcal_day": ("measured resting rate", "kcal a day"),
    "peak_heart_rate_bpm": ("peak heart rate", "bpm"),
    "moderate_cut_point_vmc": ("own cut-point", "counts a minute"),
    "ipaq": ("activity level (IPAQ)", ""),
}


def change_profile(editor: User, person: User, values: dict[str, Any]) -> bool:
    """Says whether anything was different."""
    with locked(person):
        before = person.motor_complete_sci
        changed = [name for name, value in values.items() if getattr(person, name) != value]
        for name in changed:
            old = _shown(person, name)
            setattr(person, name, values[name])
            log_access(editor, [person], f"changed your {VALUES[name][0]} from {old} to {_shown(person, name)}")
        person.save(update_fields=changed)
        if set(changed) - {"condition"} or before != person.motor_complete_sci:
            recompute(person)
    return bool(changed)


def set_mass(editor: User, person: User, since: date, mass_kg: float) -> None:
    with locked(person):
        old_kg = person.masses.filter(since=since).values_list("mass_kg", flat=True).first()
        if old_kg == mass_kg:
            return
        person.masses.update_or_create(since=since, defaults={"mass_kg": mass_kg})
        instead = "" if old_kg is None else f", in place of {shown_mass(old_kg, person.mass_unit)}"
        log_access(editor, [person], f"entered {_mass_from(person, mass_kg, since)}{instead}")
        _recompute_for_mass(person, since)


def remove_mass(editor: User, person: User, mass_id: int) -> None:
    with locked(person):
        mass = person.masses.filter(pk=mass_id).first()
        if mass is None:
            return
        if person.masses.count() == 1:
            raise ValidationError("Results need a body mass. Add the right one first, then remove this one.")
        mass.delete()
        log_access(editor, [person], f"removed {_mass_from(person, mass.mass_kg, mass.since)}")
        _recompute_for_mass(person, mass.since)


@contextmanager
def locked(person: User) -> Iterator[None]:
    with transaction.atomic():
        lock_person(person.pk)
        try:
            person.refresh_from_db()
        except User.DoesNotExist:
            raise Http404 from None
        yield


def _recompute_for_mass(person: User, since: date) -> None:
    """The earliest mass also stands for all the days before it."""
    recompute(person, since if person.masses.filter(since__lt=since).exists() else None)


def _mass_from(person: User, mass_kg: float, since: date) -> str:
    return f"a body mass of {shown_mass(mass_kg, person.mass_unit)} from {format_date(since, 'j F Y')}"


def _shown(person: User, name: str) -> str:
    value = getattr(person, name)
    if value in (None, ""):
        return "not given"
    if isinstance(value, float):
        return f"{round(value, 1):g} {VALUES[name][1]}"
    return f"“{getattr(person, f'get_{name}_display')()}”" if name in ("sex", "condition", "ipaq") else str(value)
