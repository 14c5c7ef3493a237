"""Small simulated studies, tables and versions."""

import numpy as np
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from analytics import results
from analytics.timeline.calendar import local_date
from analytics.workbench import activations, registry, runs, tables
from analytics.workbench.models import FOLDER, Run
from ingestion import jobs
from tests.factories import NOON_S

QUICK_SVR = {"model": "svr", "placement": "chair", "tune": "no", "validation": "participant"}
TABLE_OPTIONS = {"target": "kcal_min", "group": "person", "predicts": "energy"}


def upload(content, name="table.csv"):
    return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)


def feature_table(people=4, level=8.0, feature="chair_acc_surge"):
    """Energy that is far above any built-in estimate, so that it shows wherever the model ran."""
    random = np.random.default_rng(0)
    rows = [
        f"P{person},{value:.3f},{level + value + random.normal(0, 0.01):.3f}"
        for person in range(people)
        for value in random.uniform(0, 1, 10)
    ]
    return "\n".join([f"person,{feature},kcal_min", *rows]).encode()


def start_training(admin, study, recipe, options):
    return runs.start(admin, "train", recipe, study, request={"recipe": recipe, "options": options, "seed": 0})


def finished(run):
    jobs.run_all()
    return Run.objects.get(pk=run.pk)


def train_on_table(admin, simulated=False, model="linear", **table):
    study = tables.add_table("Generated table", feature_table(**table), simulated)
    return finished(start_training(admin, study, "table", TABLE_OPTIONS | {"model": model})).version


def activate(admin, name, person=None, past=True, sensor_sets=None):
    entry = registry.find(name)
    activation = activations.activate(admin, entry, sensor_sets or entry.sensor_sets, person, past)
    jobs.run_all()
    return activation


def day_of(person, second=NOON_S):
    day = local_date(second, person.zone)
    return results.days(person, day, day)[0]


def stored_files():
    return set(default_storage.listdir(FOLDER)[1]) if default_storage.exists(FOLDER) else set()


def overwrite(path, change):
    with default_storage.open(path) as file:
        content = file.read()
    with default_storage.open(path, "wb") as file:
        file.write(change(content))
