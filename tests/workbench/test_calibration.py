import json
from datetime import date

import pytest
from django.urls import reverse

from analytics import results
from analytics.energy.rest import resting_rate
from analytics.setups import setup_on
from analytics.simulator import Step
from analytics.timeline.seconds import Activity, propelling
from analytics.training.reports.report import assemble
from analytics.updating.ask_again import recompute
from analytics.workbench import activations, calibrations, consent
from analytics.workbench.models import Calibration
from ingestion import jobs
from tests.accounts.pages import opened
from tests.factories import NOON_S, outing, record
from tests.workbench.helpers import activate, day_of, train_on_table, upload

TEST = [
    Step(Activity.REST, 300),
    *(Step(Activity.PROPULSION, 300, kind="steady", speed_m_s=v) for v in (0.8, 1.2, 1.7)),
]
REST_KCAL_MIN, SCALE = 1.0, 0.6
DAY = date(2026, 3, 2)
PAGE = "/people/user1/calibration/"


@pytest.fixture
def measured_kcal_min(person):
    """For each stage of a test in Zurich, from someone whose energy above rest is `SCALE` of the estimate."""
    person.timezone = "Europe/Zurich"
    person.save()
    record(person, outing(script=TEST))
    rest, *pushing = estimates(person)
    return [REST_KCAL_MIN, *(REST_KCAL_MIN + SCALE * (each - rest) for each in pushing)]


def estimates(person):
    timeline, starts_s = results.detail(person, DAY).timeline, range(NOON_S, NOON_S + 1200, 300)
    return [float(timeline.between(at + 120, at + 300).rows["kcal_min"].mean()) for at in starts_s]


def stages(values=("",) * 4):
    form = {"date": "2026-03-02", "unit": "kcal"}
    for n, (step, value) in enumerate(zip(TEST, values, strict=True), 1):
        cells = {"activity": int(step.activity), "start": f"13:{5 * (n - 1):02}", "minutes": "5", "value": value}
        form |= {f"{name}_{n}": cell for name, cell in cells.items()}
    return form


def typed(measured_kcal_min):
    return stages([f"{value:.3f}".replace(".", ",") for value in measured_kcal_min])


def act(client, action, past="yes"):
    client.post(reverse(f"calibration-{action}", args=["user1", Calibration.objects.latest("pk").pk]), {"past": past})
    jobs.run_all()


def test_typed_stages_give_a_calibration_to_apply_and_to_remove(as_clinician, person, measured_kcal_min):
    before = day_of(person)
    page = as_clinician.post(PAGE, typed(measured_kcal_min), follow=True)
    figures = {each["key"]: each["value"] for each in page.context["draft_report"]["figures"]}
    values = Calibration.objects.get().values
    assert (values["measured_rest_kcal_day"], values["active_scale"]) == (1440, pytest.approx(SCALE, abs=0.01))
    assert figures["mae_after"] < figures["mae_before"] / 3
    assert f'value="{typed(measured_kcal_min)["value_4"]}"' in page.text
    jobs.run_all()
    assert day_of(person) == before
    act(as_clinician, "apply")
    assert estimates(person) == pytest.approx(measured_kcal_min, abs=0.01)
    assert "In use on all days" in as_clinician.get(PAGE).text
    assert json.loads(json.dumps(consent.personal_data(person)))["calibrations"][0]["values"] == values
    act(as_clinician, "remove")
    assert day_of(person) == before
    logged = set(person.accesses.values_list("what", flat=True))
    assert {"applied a calibration to your estimates", "removed a calibration", "viewed your calibration"} <= logged
    person.delete()
    assert not Calibration.objects.exists()


def test_a_carts_file_gives_what_its_values_give(as_clinician, measured_kcal_min):
    rows = [f"{60 + at},{210 * measured_kcal_min[(at - 1) // 300]:.1f}" for at in range(10, 1210, 10)]
    form = stages() | {"file": upload("\n".join(["time,vo2_ml_min", *rows])), "cart_start": "12:59:00"}
    page = as_clinician.post(PAGE, form, follow=True)
    assert Calibration.objects.get().values["active_scale"] == pytest.approx(SCALE, abs=0.01)
    assert "Movement and measured energy" in page.text


def test_from_today_on_it_leaves_the_past_alone(as_clinician, person, measured_kcal_min):
    before = day_of(person)
    as_clinician.post(PAGE, typed(measured_kcal_min))
    act(as_clinician, "apply", past="no")
    recompute(person)
    jobs.run_all()
    assert day_of(person) == before
    assert setup_on(person, person.today()).subject.measured_rest_kcal_day == 1440


def test_the_correction_is_not_laid_on_another_energy_model(as_clinician, site_admin, person, measured_kcal_min):
    as_clinician.post(PAGE, typed(measured_kcal_min))
    act(as_clinician, "apply")
    assert "outdated" not in as_clinician.get(PAGE).text
    activate(site_admin, train_on_table(site_admin, level=4).name)
    profile = day_of(person).profile
    assert min(estimates(person)[1:]) > 4 and profile["measured_rest_kcal_day"] == 1440
    assert "the correction is left out" in as_clinician.get(PAGE).text
    as_clinician.post(PAGE, typed(measured_kcal_min))
    act(as_clinician, "apply")
    assert sum(estimates(person)) == pytest.approx(sum(measured_kcal_min), abs=0.05)
    assert "outdated" not in as_clinician.get(PAGE).text
    act(as_clinician, "remove")
    assert day_of(person).profile == profile


def test_mistakes_are_named_and_what_was_typed_is_kept(as_clinician, measured_kcal_min):
    good = typed(measured_kcal_min)
    for change, message in [
        ({"date": "2026-03-03"}, "Nothing was recorded during these stages"),
        ({"start_3": "13:07"}, "Stage 2 has not ended by then"),
        ({"start_3": "half past"}, "Enter a time of day"),
        ({"value_2": ""}, "Type it, or choose"),
        ({"value_2": "640"}, "25"),
        ({"value_1": "5"}, "no resting rate"),
        ({"start_3": "15:00", "start_4": "16:00"}, "Left out for lack of a recording or of calorimetry: Stage 3"),
        ({"activity_9": "6"}, "<details open>"),
    ]:
        page = as_clinician.post(PAGE, good | change)
        assert page.context["form"].errors, change
        assert message in page.text, change
        assert f'value="{good["value_4"]}"' in page.text
    assert (
        "cart.csv: no header row" in as_clinician.post(PAGE, stages() | {"file": upload("a,b\n1,2", "cart.csv")}).text
    )
    assert not Calibration.objects.exists()


def from_the_last_release(person, energy_models=()):
    """Its rows name no methods."""
    values = {"measured_rest_kcal_day": None, "active_scale": 0.5, "active_offset_kcal_min": 0.0}
    report = assemble("Personal calibration", False, "", [], [], [])
    row = person.calibrations.create(values=values, energy_models=list(energy_models), report=report)
    calibrations.apply(row, past=True)
    jobs.run_all()
    return row


def test_a_correction_of_the_papers_energy_holds_only_under_it(as_clinician, site_admin, recorded):
    before = day_of(recorded)
    old = from_the_last_release(recorded)
    assert day_of(recorded) == before
    assert "This calibration is outdated" in as_clinician.get(PAGE).text
    record(recorded, outing("wrist", NOON_S + 9 * 3600, [Step(Activity.REST, 10)]), "wrist")
    assert day_of(recorded).active_kcal == pytest.approx(before.active_kcal, abs=0.02)
    assert calibrations.is_outdated(old)
    activate(site_admin, "papers_energy")
    assert "outdated" not in as_clinician.get(PAGE).text
    corrected = pushing_kcal(recorded)
    act(as_clinician, "remove")
    assert corrected == pytest.approx(pushing_kcal(recorded) / 2, rel=0.001)


def pushing_kcal(person):
    """Above rest."""
    rows, subject = results.detail(person, DAY).timeline.rows, setup_on(person, DAY).subject
    return float((rows["kcal_min"][propelling(rows["activity"])] - resting_rate(subject)[0]).sum()) / 60


def test_an_old_correction_holds_where_the_method_has_not_changed(person):
    record(person, outing("wrist"), "wrist")
    before = pushing_kcal(person)
    assert not calibrations.is_outdated(from_the_last_release(person))
    assert 0 < pushing_kcal(person) == pytest.approx(before / 2, rel=0.001)


def test_an_old_correction_of_a_trained_model_goes_with_that_model(site_admin, person, measured_kcal_min):
    built_in, name = estimates(person), train_on_table(site_admin).name
    activation = activate(site_admin, name)
    rest, *trained = estimates(person)
    old = from_the_last_release(person, [name])
    assert estimates(person)[1:] == pytest.approx([(rest + each) / 2 for each in trained], abs=0.01)
    assert not calibrations.is_outdated(old)
    activations.roll_back(activation, past=True)
    jobs.run_all()
    assert estimates(person) == built_in and calibrations.is_outdated(old)


def test_a_correction_of_the_built_in_energy_is_not_laid_on_the_papers(
    as_clinician, site_admin, person, measured_kcal_min
):
    as_clinician.post(PAGE, typed(measured_kcal_min))
    act(as_clinician, "apply")
    assert setup_on(person, DAY).plan.corrected_methods == {"power_frame", "power_wheel"}
    activate(site_admin, "papers_energy")
    assert day_of(person).profile["active_scale"] == 1
    assert "This calibration is outdated" in as_clinician.get(PAGE).text


def test_the_carts_heart_rate_is_calibrated_and_reaches_the_pipeline(as_clinician, person):
    record(person, outing(script=TEST, start_s=NOON_S + 3600))
    steady = [(210, 70), (525, 90), (840, 110), (1155, 130)]
    rows = [f"{at},{','.join(map(str, steady[(at - 1) // 300]))}" for at in range(10, 1210, 10)]
    page = as_clinician.post(PAGE, stages() | {"file": upload("\n".join(["time,vo2,hr", *rows]))}, follow=True)
    assert "Heart rate enters the energy from the flex point of 8" in page.text
    assert setup_on(person, DAY).subject.flex_heart_rate_bpm is None
    act(as_clinician, "apply")
    subject = setup_on(person, DAY).subject
    assert (subject.flex_heart_rate_bpm, subject.heart_slope_kcal_beat) == pytest.approx((80, 0.075), rel=0.02)


def test_a_page_that_was_open_undoes_nobodys_calibration(as_clinician, person, measured_kcal_min):
    early = opened(as_clinician.get(PAGE), "date") | typed(measured_kcal_min)
    discard = opened(as_clinician.post(PAGE, early, follow=True), "draft")
    first = Calibration.objects.get()
    refused = as_clinician.post(PAGE, early)
    assert "changed while this page was open" in refused.text and Calibration.objects.get() == first
    as_clinician.post(PAGE, opened(refused, "date"))
    second = Calibration.objects.exclude(pk=first.pk).get()
    act(as_clinician, "apply")
    page = as_clinician.post(reverse("calibration-remove", args=["user1", second.pk]), discard)
    assert "applied while the page was open" in page.text and calibrations.in_use(person) == second
