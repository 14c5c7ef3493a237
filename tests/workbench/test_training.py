import pytest
from django.urls import reverse
from django.utils import timezone

from analytics.training import catalogue
from analytics.workbench import runs, tables, train_job
from analytics.workbench.models import Run, Study, Version
from ingestion import jobs
from ingestion.models import Job
from tests.workbench.helpers import (
    TABLE_OPTIONS,
    activate,
    feature_table,
    finished,
    start_training,
    stored_files,
    train_on_table,
    upload,
)

TABLE_FORM = {"model": "linear", "validation": "participant", "selection": "none", "window_s": "30", "seed": "0"}


def train_in_browser(client, content, **options):
    """The page on which it ends."""
    page = client.post(reverse("workbench-new-table"), {"name": "Table", "file": upload(content)}, follow=True)
    address = reverse("workbench-train", args=[page.context["study"].pk, "table"])
    page = client.post(address, TABLE_FORM | TABLE_OPTIONS | options)
    jobs.run_all()
    return client.get(page.url) if page.status_code == 302 else page


def test_a_table_gives_a_report_and_a_card(as_admin):
    report = train_in_browser(as_admin, feature_table(), seed="7", validation="record")
    assert "judged on people that it had not seen" in report.text
    assert report.context["report"]["figures"][0]["value"] > 0.99
    card = as_admin.get(reverse("workbench-card", args=[Version.objects.get().name])).context["facts"]
    assert ("Seed", "7") in card["Recipe"]
    assert ("People it learned from", "4") in card["Data"]
    assert "scikit-learn" in dict(card["Library versions"])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (feature_table(people=2), {}, "Too few people: 2"),
        (feature_table(), {"target": "absent"}, "absent is not one of the available choices"),
        (feature_table() + b"\nP3,,8.5", {}, "is an empty cell"),
        (b"person,x,kcal_min" + b"".join(b"\nP%d,%d,5" % (n % 4, n) for n in range(40)), {}, "constant"),
    ],
    ids=["too few people", "missing column", "empty cell", "constant target"],
)
def test_a_table_that_cannot_be_learned_from_gets_a_clear_message(as_admin, content, options, message):
    assert message in train_in_browser(as_admin, content, **options).text
    assert not Version.objects.exists()
    assert not Job.objects.exists()


def test_every_recipe_has_a_form_whose_defaults_are_the_catalogues(as_admin, study):
    for recipe in (each for each in catalogue.RECIPES.values() if each.takes == "study"):
        address = reverse("workbench-train", args=[study.pk, recipe.key])
        shown = {field.name: field.value() for field in as_admin.get(address).context["form"]}
        as_admin.post(address, {name: value for name, value in shown.items() if value is not False})
        assert Run.objects.latest("pk").request["options"] == {each.name: each.default for each in recipe.options}
    assert as_admin.get(reverse("workbench-train", args=[study.pk, "table"])).status_code == 404


def test_a_form_can_start_from_an_earlier_run(as_admin, site_admin):
    run = train_on_table(site_admin, model="svr").run
    form = as_admin.get(reverse("workbench-train", args=[run.study_id, "table"]), {"like": run.pk}).context["form"]
    assert [form[name].value() for name in ("model", "target")] == ["svr", "kcal_min"]


def test_results_on_simulated_data_are_called_simulated_and_never_accuracy(as_admin):
    rows = "".join(f"\nP{n % 4},{n % 3 + n / 1000},{'abc'[n % 3]}" for n in range(48))
    study = tables.add_table("Classes", f"person,x,class{rows}".encode(), True)
    form = TABLE_FORM | {"target": "class", "group": "person", "predicts": "classes"}
    address = as_admin.post(reverse("workbench-train", args=[study.pk, "table"]), form).url
    jobs.run_all()
    for each in (address, reverse("workbench-card", args=[Version.objects.get().name]), reverse("workbench-registry")):
        text = as_admin.get(each).text
        assert "Simulated" in text
        assert "Accuracy" not in text
    assert 'class="shade-3">16<' in as_admin.get(address).text


def test_progress_is_shown_and_a_cancelled_training_keeps_nothing(as_admin, site_admin, monkeypatch):
    run = start_training(site_admin, tables.add_table("Table", feature_table(), False), "table", TABLE_OPTIONS)
    state, files_before, seen, real = reverse("workbench-run-state", args=[run.pk]), stored_files(), [], catalogue.run
    assert as_admin.get(state).json() == {"finished": False, "progress": 0, "message": "Waiting for its turn"}

    def cancelled_half_way(recipe, data, options, seed, progress, **more):
        def watched(fraction, text):
            progress(fraction, text)
            seen.append(as_admin.get(state).json()["progress"])
            if fraction > 0.3:
                as_admin.post(reverse("workbench-cancel", args=[run.pk]))

        return real(recipe, data, options, seed, watched, **more)

    monkeypatch.setattr(train_job, "_TELL_EVERY_S", 0)
    monkeypatch.setattr(catalogue, "run", cancelled_half_way)
    assert finished(run).state == "cancelled"
    assert seen == sorted(seen) and 0.3 < seen[-1] < 0.7
    assert (Version.objects.count(), stored_files()) == (0, files_before)


def test_a_training_that_is_cancelled_at_its_very_end_keeps_nothing(site_admin, monkeypatch):
    run = start_training(site_admin, tables.add_table("Table", feature_table(), False), "table", TABLE_OPTIONS)
    files_before, real = stored_files(), catalogue.run

    def cancelled_last(*args, **more):
        outcome = real(*args, **more)
        runs.cancel(Run.objects.all())
        return outcome

    monkeypatch.setattr(catalogue, "run", cancelled_last)
    assert finished(run).state == "cancelled"
    assert (Version.objects.count(), stored_files()) == (0, files_before)


def test_a_training_that_keeps_crashing_ends_with_a_reason(as_admin, site_admin, monkeypatch):
    run = start_training(site_admin, tables.add_table("Table", feature_table(), False), "table", TABLE_OPTIONS)
    monkeypatch.setattr(catalogue, "run", lambda *_, **__: 1 / 0)
    assert finished(run).state == "failed"
    assert "went wrong on our side" in as_admin.get(reverse("workbench-run", args=[run.pk])).text


def test_a_comparison_scores_a_version_on_people_it_has_not_seen(as_admin, site_admin, study):
    options = {"sensors": "chair", "all_sets": "no", "elimination": "no", "validation": "participant"}
    version = finished(start_training(site_admin, study, "actidote_regression", options)).version
    active = train_on_table(site_admin)
    activate(site_admin, active.name)
    for row in version.predictions:
        row["estimated"] = 100.0
    version.save()
    address = as_admin.post(reverse("workbench-compare", args=[version.name]), {"study": study.pk}).url
    jobs.run_all()
    report = as_admin.get(address).context["report"]
    errors = {each["label"].removesuffix(": mean absolute error"): each["value"] for each in report["figures"]}
    assert list(errors) == [version.title, f"{active.title} (active)", "Built-in pipeline"]
    assert errors[version.title] > 90  # So it was the held-out predictions that were scored, and not the model.
    assert report["simulated"]


def test_a_version_whose_study_was_deleted_says_so(as_admin, site_admin, committing):
    version = train_on_table(site_admin)
    with committing():
        as_admin.post(reverse("workbench-delete-study", args=[version.run.study_id]))
    assert (Study.objects.count(), stored_files()) == (0, {version.path.split("/")[1]})
    assert "study was deleted" in as_admin.post(reverse("workbench-again", args=[version.run_id]), follow=True).text
    assert "P1" not in str([*Version.objects.values("card", "predictions"), *Run.objects.values("report")])


def test_a_comparison_leaves_out_a_platform_user_whom_a_model_learned_from_elsewhere(site_admin, study, person):
    person.research_consent_at = timezone.now()
    person.save()
    options = {"sensors": "chair", "all_sets": "no", "elimination": "no", "validation": "participant"}
    study.participants.filter(code="Simulated user 1").update(person=person)
    version = finished(start_training(site_admin, study, "actidote_regression", options)).version
    another = Study.objects.create(name="Another", simulated=True, simulation=study.simulation)
    study.participants.exclude(person=person).update(study=another)
    another.participants.filter(code="Simulated user 2").update(person=person)
    report = finished(runs.start(site_admin, "compare", "", another, request={"entry": version.name})).report
    assert "of 2 wheelchair users" in report["headline"]["text"]
    assert "Simulated user 2" not in str(report)
