import json
from datetime import date

import pytest
from django.urls import reverse

from analytics import results
from analytics.recompute import recompute
from analytics.setups import setup_on
from analytics.simulator import Step
from analytics.timeline.seconds import Activity
from analytics.workbench import consent
from analytics.workbench.models import Calibration
from ingestion import jobs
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
def as_clinician(client, clinician):
    client.force_login(clinician)
    return client


@pytest.fixture
def measured_kcal_min(person):
    """For each stage of a test in Zurich, from someone whose energy above rest is `SCALE` of the estimate."""
    person.timezone = "Europe/Zurich"
    person.save()
    record(person, outing(script=TEST))
    return [REST_KCAL_MIN, *(REST_KCAL_MIN + SCALE * (each - REST_KCAL_MIN) for each in estimates(person)[1:])]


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
    activate(site_admin, train_on_table(site_admin, level=4).name)
    profile = day_of(person).profile
    assert (profile["active_scale"], profile["measured_rest_kcal_day"]) == (1, 1440)
    assert "the correction is left out" in as_clinician.get(PAGE).text
    as_clinician.post(PAGE, typed(measured_kcal_min))
    act(as_clinician, "apply")
    assert day_of(person).profile["active_scale"] not in (1, pytest.approx(SCALE, abs=0.01))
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
