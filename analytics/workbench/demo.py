"""The simulated study, on which every recipe can be tried."""

from django.db import transaction

from accounts.models import User
from analytics.workbench import studies
from analytics.workbench.models import Study
from analytics.workbench.study_data import simulated


def create_study(admin: User, users: int = 8, controls: int = 4) -> Study:
    """Stores it once. Its motion is made again from the seed whenever it is read, so it needs no files."""
    arguments = {"seed": 0, "users": users, "controls": controls}
    if known := next((each for each in Study.objects.filter(simulated=True) if each.simulation == arguments), None):
        return known
    made = simulated(**arguments)
    with transaction.atomic():
        study = Study.objects.create(name=made.name, simulated=True, simulation=arguments)
        for row, each in zip(studies.add_participants(study, made.participants), made.participants, strict=True):
            studies.add_stages(row, each.stages)
            for number, calorimetry in enumerate(each.calorimetry, 1):
                studies.add_cart(row, f"Simulated test {number}", calorimetry, None)
    return study
