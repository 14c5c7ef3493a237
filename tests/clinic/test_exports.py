import json
import re
from datetime import UTC, date, datetime

import pytest
from fhir.resources.R4B.bundle import Bundle
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts import sharing
from analytics.self_reports import add_report
from dashboard import units
from dashboard.exports.tables import as_csv
from ingestion.stale import record_stale
from tests.clinic.cases import NASTY, add_days, new_patient, table
from tests.factories import bearer, make_day, outing, record

WEEK = {"from": "2026-03-02", "to": "2026-03-08"}
EXPORT = "/people/user1/export/"


def api(client, person, route, query=WEEK):
    return client.get(f"/api/v1/people/me/{route}/", query, headers=bearer(person)).json()


def observations(bundle, code=None):
    found = [entry["resource"] for entry in bundle.get("entry", [])]
    return [each for each in found if code in (None, each["code"]["coding"][0]["code"])]


def values(bundle, code):
    return [each["valueQuantity"]["value"] for each in observations(bundle, code)]


def components(observation):
    return {
        each["code"]["coding"][0]["code"]: each.get("valueBoolean", each.get("valueQuantity", {}).get("value"))
        for each in observation["component"]
    }


def test_page_api_csv_report_and_fhir_give_the_same_figures(as_clinician, person):
    record(person, outing())
    make_day(person, date(2026, 3, 4), moderate=33.3, vigorous=7.4, pushes=2345)
    make_day(person, date(2026, 3, 8), worn_hours=4, moderate=12.2)
    make_day(person, date(2026, 3, 9), moderate=99)
    add_report(person, datetime(2026, 3, 4, 21, tzinfo=UTC), datetime(2026, 3, 4, 21, 40, tzinfo=UTC), "90110")
    days, [week] = (api(as_clinician, person, route)["results"] for route in ("days", "weeks"))
    bundle = api(as_clinician, person, "fhir")
    rows = table(as_clinician.get(EXPORT, WEEK | {"what": "days"}).getvalue())
    assert [row["date"] for row in rows] == [day["date"] for day in days] == ["2026-03-02", "2026-03-04", "2026-03-08"]
    assert days[0]["pushes"] > 0
    for column, code, expected in [
        ("kcal", "55424-6", [day["kcal"] for day in days]),
        ("pushes", "96502-0", [day["pushes"] for day in days]),
        ("moderate_minutes", "101689-8", [day["minutes"]["moderate"] for day in days]),
        ("vigorous_minutes", "101690-6", [day["minutes"]["vigorous"] for day in days]),
    ]:
        assert [float(row[column]) for row in rows] == values(bundle, code) == pytest.approx(expected, abs=1e-5)
    active = week["minutes"]["moderate"] + week["minutes"]["vigorous"]
    assert values(bundle, "82290-8") == pytest.approx([active], abs=1e-5)

    report = as_clinician.get("/people/user1/report/", WEEK).text
    printed = dict(re.findall(r'<th scope="row">([^<]+)</th><td class="number">([^<]+)<', report))
    assert printed["Active minutes"] == f"{round(active)} min"
    assert printed["Pushes"] == f"{week['pushes']:,}"
    assert printed["Total energy, kcal"] == f"{round(week['kcal']):,}"
    assert printed["Active energy, kcal"] == f"{round(week['active_kcal']):,}"
    for path, query in [("/people/user1/", WEEK), ("/people/user1/week/", {"date": WEEK["from"]})]:
        page = re.sub("<[^>]+>", "", as_clinician.get(path, query).text)
        for text in (f"{round(active)} min", f"{week['pushes']:,}", units.energy(week["kcal"])):
            assert text in page, path


def test_the_segments_are_the_apis_timeline(as_clinician, person):
    make_day(person, date(2026, 3, 4), vigorous=3)
    rows = table(as_clinician.get(EXPORT, WEEK | {"what": "segments"}).getvalue())
    segments = api(as_clinician, person, "timeline")["results"]
    assert len(rows) == len(segments) == 7
    for row, segment in zip(rows, segments, strict=True):
        assert [row[key] for key in ("start", "end", "activity", "intensity", "kcal", "met", "pushes")] == [
            str(segment[key]) for key in ("start", "end", "activity", "intensity", "kcal", "met", "pushes")
        ]


def test_the_panels_file_has_each_sharing_patient_and_each_sees_that(as_clinician, person, other, clinician):
    second = new_patient(clinician, "user3", simulated=True)
    for each in (person, other, second):
        add_days(each, [1, 400])
    response = as_clinician.get("/panel/export/", {"what": "days"})
    assert response.streaming
    rows = [(row["person"], row["simulated"]) for row in table(response.getvalue())]
    assert rows == [("user1", "false")] * 2 + [("user3", "true")] * 2
    assert [each.accesses.filter(what__contains="CSV").count() for each in (person, other, second)] == [1, 0, 1]


def test_a_withdrawal_holds_for_a_download_that_has_begun(as_clinician, person, clinician):
    add_days(person, [1])
    response = as_clinician.get("/panel/export/", {"what": "segments"})
    sharing.withdraw(person, clinician)
    assert table(response.getvalue()) == []


def test_names_stay_text_in_cells_and_file_names(as_clinician, clinician):
    patient = new_patient(clinician, "@sum+ü.exe", display_name=NASTY)
    add_days(patient, [1])
    response = as_clinician.get("/people/@sum+ü.exe/export/", {"what": "days", "from": "2020-01-01"})
    [row] = table(response.getvalue())
    assert (row["person"], row["name"]) == ("'@sum+ü.exe", f"'{NASTY}")
    assert response["Content-Disposition"] == 'attachment; filename="actidote-sumuexe-days-from-2020-01-01.csv"'


@settings(derandomize=True, deadline=None)
@given(st.text("=+-@＝\t\r\n\u200b ,;\"'aü1", max_size=6))
def test_any_text_is_one_cell_that_is_no_formula(text):
    [row] = table(b"".join(as_csv(["text", "number"], [[text, -1.5]])))
    assert row["text"] in (text, f"'{text}") and row["number"] == "-1.5"
    assert not row["text"].lstrip("\t\r\n\u200b ").startswith(tuple("=+-@＝"))


@pytest.mark.parametrize("path", [EXPORT, "/panel/export/"])
@pytest.mark.parametrize("query", ["what=days&from=2026-03-05&to=2026-03-01", "what=days&to=soon", "what=%00"])
def test_a_mistyped_export_gives_the_form_back(as_clinician, path, query):
    response = as_clinician.get(f"{path}?{query}")
    assert response.status_code == 400 and "Please check" in response.text


@pytest.mark.parametrize("simulated", [False, True])
def test_the_bundle_is_valid_fhir_and_marks_simulated_data(client, clinician, simulated):
    patient = new_patient(clinician, "user3", display_name=NASTY, simulated=simulated, scale="sci")
    add_days(patient, [0, 9])
    response = client.get("/api/v1/people/user3/fhir/", headers=bearer(clinician))
    bundle = response.json()
    assert response["Content-Type"] == "application/fhir+json"
    assert len({entry.fullUrl for entry in Bundle.model_validate(bundle).entry}) == 2 * 8 + 2
    for resource in [bundle, *observations(bundle)]:
        assert ("HTEST" in json.dumps(resource.get("meta"))) == simulated
    for each in observations(bundle):
        start, end = (datetime.fromisoformat(each["effectivePeriod"][key]) for key in ("start", "end"))
        assert start < end
        assert each["status"] == ("final" if end < datetime.now(UTC) else "preliminary")
        assert 0 < components(each)["DeviceActivePercentage"] <= 100


def test_a_day_runs_from_local_midnight_when_the_clocks_change_and_carries_its_coverage(client, person):
    person.timezone = "Europe/Zurich"
    person.save()
    make_day(person, date(2026, 3, 29), worn_hours=11.5)
    [energy] = observations(api(client, person, "fhir", {"from": "2026-03-29", "to": "2026-03-29"}), "55424-6")
    assert energy["effectivePeriod"] == {"start": "2026-03-29T00:00:00+01:00", "end": "2026-03-29T23:59:59+02:00"}
    assert components(energy).items() >= {"DeviceActivePercentage": 50, "worn_minutes": 690, "valid": True}.items()


def test_a_self_report_alone_claims_no_pushes_and_no_coverage(client, person):
    add_report(person, datetime(2026, 3, 4, 9, tzinfo=UTC), datetime(2026, 3, 4, 10, tzinfo=UTC), "90110")
    bundle = api(client, person, "fhir")
    found = components(observations(bundle, "55424-6")[0])
    assert (values(bundle, "96502-0"), found["DeviceActivePercentage"], found["self_reported_minutes"]) == ([], 0, 60)


def test_only_a_day_that_waits_for_more_is_preliminary(client, person):
    make_day(person, date(2026, 3, 2))
    make_day(person, date(2026, 3, 4))
    start_s = person.days.get(date="2026-03-04").start_s
    record_stale(person.pk, [(start_s + 40_000, start_s + 40_060)])
    bundle = api(client, person, "fhir")
    assert [each["status"] for each in observations(bundle, "55424-6")] == ["final", "preliminary"]
    assert observations(bundle, "82290-8")[0]["status"] == "preliminary"


def test_a_period_without_data_gives_a_bundle_without_entries(client, person):
    for query in (WEEK, {"from": "0001-01-01", "to": "9999-12-31"}):
        bundle = api(client, person, "fhir", query)
        assert Bundle.model_validate(bundle).type == "collection" and "entry" not in bundle


def test_the_download_is_the_apis_bundle_with_the_same_ids(as_clinician, person):
    make_day(person, date(2026, 3, 4))
    saved = json.loads(as_clinician.get(EXPORT, {"what": "fhir"}).getvalue())
    assert saved["entry"] == api(as_clinician, person, "fhir")["entry"]


def test_the_schema_describes_the_bundle(client, db):
    operation = client.get("/api/v1/schema/").json()["paths"]["/api/v1/people/{name}/fhir/"]["get"]
    assert list(operation["responses"]["200"]["content"]) == ["application/fhir+json"]
