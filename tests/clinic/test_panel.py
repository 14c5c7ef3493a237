import gc
from datetime import UTC, datetime, time, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts import sharing, tokens
from analytics.self_reports import add_report
from dashboard.clinic import listing
from dashboard.clinic.standing import Standing
from tests.clinic.cases import NASTY, add_days, new_patient, pair, spoil, upload


def names(response):
    return [row["username"] for row in response.context["rows"]]


@pytest.fixture
def ward(person, clinician):
    pair(person)
    add_days(person, range(1, 14), moderate=30)
    quiet = new_patient(clinician, "zz-quiet", display_name="Simulated Müller")
    pair(quiet, sent=5)
    fallen = new_patient(clinician, "yy-fallen")
    upload(fallen, 1)
    add_days(fallen, range(8, 14), moderate=40)
    add_days(fallen, range(1, 5), moderate=5)


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        ("", ["yy-fallen", "zz-quiet", "user1"]),
        ("nonsense", ["yy-fallen", "zz-quiet", "user1"]),
        ("name", ["zz-quiet", "user1", "yy-fallen"]),
        ("valid", ["zz-quiet", "yy-fallen", "user1"]),
        ("goal", ["yy-fallen", "user1", "zz-quiet"]),
        ("minutes", ["user1", "yy-fallen", "zz-quiet"]),
        ("contact", ["zz-quiet", "yy-fallen", "user1"]),
    ],
)
def test_attention_comes_first_unless_another_order_is_chosen(on_friday, as_clinician, ward, sort, expected):
    assert names(as_clinician.get("/panel/", {"sort": sort})) == expected


@pytest.mark.parametrize(
    ("query", "expected"),
    [("MULLER sim", ["zz-quiet"]), ("yy-", ["yy-fallen"]), ("%", []), ("\x00", []), ("user2", [])],
)
def test_search_ignores_case_and_accents_and_logs_only_those_found(as_clinician, ward, person, other, query, expected):
    assert names(as_clinician.get("/panel/", {"q": query})) == expected
    assert not person.accesses.exists()


def test_a_row_gives_minutes_against_the_goal_on_a_named_scale(on_friday, as_clinician, person, clinician):
    add_days(person, [1, 2], moderate=20, vigorous=5)
    on_sci = new_patient(clinician, "user3", scale="sci")
    on_sci.goals.create(kind="own", weekly_minutes=60, since=on_sci.today())
    add_days(on_sci, [1], moderate=70)
    page = as_clinician.get("/panel/").text
    assert "60 of 150 minutes" in page and "40 moderate + 10 vigorous (counts twice), standard scale" in page
    assert "70 of 60 minutes" in page and "70 min moderate or more, SCI scale" in page


def test_strength_work_counts_toward_the_goal_that_asks_for_it(on_friday, as_clinician, person):
    person.goals.create(kind="sci_fitness", since=person.today())
    add_days(person, [1, 2, 9], moderate=25)
    start = datetime.combine(person.today() - timedelta(days=1), time(21), UTC)
    add_report(person, start, start + timedelta(minutes=20), "90125")
    [row] = as_clinician.get("/panel/").context["rows"]
    assert "2 of 2 days with 20 active minutes and 1 of 2 days with strength work" in row["cells"]


def test_a_row_leads_to_its_patient_whatever_the_user_name(as_clinician, clinician):
    patient = new_patient(clinician, "@ü+1")
    [row] = as_clinician.get("/panel/", {"q": "@"}).context["rows"]
    assert as_clinician.get(row["address"]).context["person"] == patient


def test_no_data_is_not_shown_as_zero_minutes_or_as_all_well(as_clinician):
    [row] = as_clinician.get("/panel/").context["rows"]
    assert row["remark"] == "No device or file yet"
    assert "<strong>No data</strong>" in row["cells"] and "<progress" not in row["cells"]


def test_each_patient_on_the_panel_sees_the_look_and_a_withdrawal_holds_at_once(as_clinician, person, clinician):
    second = new_patient(clinician, "user3")
    as_clinician.get("/panel/")
    sharing.withdraw(person, clinician)
    assert names(as_clinician.get("/panel/")) == ["user3"]
    assert (person.accesses.count(), second.accesses.count()) == (1, 2)


def test_a_name_stays_text_on_every_page(as_clinician, clinician):
    patient = new_patient(clinician, "user3", display_name=NASTY)
    add_days(patient, [1])
    patient.notes.create(author=clinician, text=NASTY)
    for path in ["/panel/", *(f"/people/user3/{page}" for page in ("", "report/", "notes/", "export/"))]:
        page = as_clinician.get(path, {"q": "<script>"}).text
        assert "<script>" not in page and "&lt;script&gt;" in page, path


def test_a_sensor_that_keeps_failing_is_listed_and_one_that_failed_once_is_not(as_clinician, person):
    spoil(person, [1, 2, 5])
    spoil(person, [1], "chair")
    [row] = as_clinician.get("/panel/").context["rows"]
    assert [(alert["title"], alert["reason"]) for alert in row["alerts"]] == [
        ("Failing sensor", "The wrist sensor was faulty on 3 days, and 30 min of it was left out.")
    ]
    assert '<a href="/people/user1/recordings/">See the recordings' in as_clinician.get("/people/user1/").text


def queries_for(client, path):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(path).status_code == 200
    return len(queries)


def test_the_panels_queries_do_not_grow_with_its_patients(as_clinician, person, clinician):
    add_days(person, [1])
    person.goals.create(kind="sci_fitness", since=person.today())
    few = queries_for(as_clinician, "/panel/")
    for n in range(12):
        patient = new_patient(clinician, f"patient{n}")
        patient.goals.create(kind="sci_fitness", since=patient.today(), set_by=clinician)
        pair(patient)
        upload(patient)
        spoil(patient, [1, 2, 3])
        add_days(patient, range(40))
    assert queries_for(as_clinician, "/panel/") == few


@pytest.mark.parametrize("page", ["day/{day}/", "week/?date={day}", "?to={day}", "report/?from=2020-01-01&to={day}"])
def test_a_patients_pages_take_no_more_queries_after_a_year(as_clinician, person, page):
    path = "/people/user1/" + page.format(day=person.today())
    add_days(person, range(10))
    few = queries_for(as_clinician, path)
    add_days(person, range(10, 365))
    assert queries_for(as_clinician, path) == few


def test_a_call_without_samples_is_no_contact(as_clinician, person):
    token = pair(person, sent=5)
    before = as_clinician.get("/panel/").text
    tokens.note_contact(token)
    assert "5 days ago" in before and "5 days ago" in as_clinician.get("/panel/").text.split("Last contact")[-1]


def test_a_long_list_is_freed_without_the_garbage_collector(on_friday, as_clinician, ward, monkeypatch):
    def alive(kind):
        return sum(type(each) is kind for each in gc.get_objects())

    monkeypatch.setattr(listing, "PER_PAGE", 1)
    gc.collect()
    listed, standings = alive(listing.Listed), alive(Standing)
    gc.disable()
    try:
        assert names(as_clinician.get("/panel/")) == ["yy-fallen"]
        assert alive(listing.Listed) - listed <= 1
        assert alive(Standing) == standings
    finally:
        gc.enable()
