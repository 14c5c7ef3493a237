import re
import zipfile
from datetime import UTC, datetime, time, timedelta

import pytest

from analytics.activity.card import builtin_cards
from analytics.energy.compendium import ENTRIES
from analytics.models import Day
from analytics.self_reports import add_report
from tests.clinic.cases import NASTY, add_days, new_patient, pair, table

pytestmark = pytest.mark.browser


@pytest.fixture
def ward(site, person, clinician):
    person.display_name = NASTY
    person.save()
    pair(person)
    add_days(person, range(8, 30), moderate=40, vigorous=4)
    add_days(person, [1, 2, 4, 5, 7], moderate=10, pushes=2600)
    add_days(person, [3], worn_hours=4)
    pair(new_patient(clinician, "user3", simulated=True, scale="sci"), "wrist", sent=4)
    new_patient(clinician, "user4", display_name="A" * 100)
    site.sign_in(clinician)


def test_a_review_by_keyboard_from_the_panel_to_a_note_and_a_download(site, ward, person):
    page = site.check("/panel/")
    assert page.locator("tbody th a").first.inner_text() == " ".join(NASTY.split())
    site.type_in("Search by name", "script")
    site.follow("Show")
    assert page.locator("tbody tr").count() == 1
    site.follow("=1+1")
    site.check(name="patient")
    site.follow(page.locator(".calendar a").last)
    assert f"/day/{person.today() - timedelta(days=1)}/" in page.url
    page.go_back()
    site.type_in(page.get_by_label("Note", exact=True), "<b>Well</b> done\non two lines")
    site.tab_to("Show it to the patient")
    page.keyboard.press("Space")
    site.follow("Save the note")
    assert site.check(name="notes").locator(".typed").inner_text() == "<b>Well</b> done\non two lines"
    site.follow("Edit")
    site.tab_to("Delete this note")
    page.keyboard.press("Enter")
    site.check(name="edit-note")
    site.follow("Delete it for good")
    assert not person.notes.exists()
    site.open("/panel/")
    site.follow("Export")
    site.tab_to("Download")
    with page.expect_download() as saved:
        page.keyboard.press("Enter")
    assert len(table(saved.value.path().read_bytes())) == 28


def test_empty_and_failed_states(site, ward, stranger_clinician):
    site.check("/people/user4/?from=2026-03-05&to=2026-03-01", name="patient-mistyped")
    site.check("/people/user1/report/?from=2020-01-01&to=2020-01-31", name="report-empty")
    site.check("/people/user1/export/?what=days&from=2026-03-05&to=2026-03-01", status=400, name="export-mistyped")
    site.sign_in(stranger_clinician)
    assert site.check("/panel/", name="panel-empty").get_by_text("No patients yet").is_visible()


def test_the_person_opens_their_report_notes_and_archive(site, ward, person):
    site.sign_in(person)
    page = site.check("/people/me/report/")
    site.check("/people/me/notes/")
    site.open("/settings/")
    site.tab_to("Download all your data")
    with page.expect_download() as saved:
        page.keyboard.press("Enter")
    assert zipfile.ZipFile(saved.value.path()).testzip() is None


@pytest.mark.parametrize("length", [91, 365])
def test_a_crowded_report_prints_on_two_pages(site, ward, person, length, tmp_path):
    add_days(person, range(30, 2 * length), moderate=25, vigorous=3)
    start = datetime.combine(person.today() - timedelta(days=1), time(12), UTC)
    for n, code in enumerate(ENTRIES):
        add_report(person, start + timedelta(minutes=n), start + timedelta(minutes=n + 1), code)
    days = list(person.days.order_by("date"))
    for n, day in enumerate(days):
        day.summary |= everything_in_use(day.summary, n) | ({"sensors": ["chair"]} if day in days[-35:] else {})
    Day.objects.bulk_update(days, ["summary"])
    pair(person, "wrist", sent=4)
    page = site.open(f"/people/user1/report/?from={person.today() - timedelta(days=length)}")
    assert all(title in page.inner_text("main") for title in ("Fall in activity", "Rise in pushes", "Silent device"))
    for paper in ("A4", "Letter"):
        printed = page.pdf(format=paper, path=tmp_path / f"report-{length}-{paper}.pdf")
        assert len(re.findall(rb"/Type /Page\b", printed)) == 2, paper


def everything_in_use(summary, n):
    names = ["equation_5", "nightingale", "rest_mifflin", "rest_measured", "power_wheel", "power_frame", "walking"]
    return {
        "sensors": [["chair"], ["wrist"], ["chair", "wrist"], ["wheel"], ["wrist", "wheel"]][n % 5],
        "classifiers": [*(card["name"] for card in builtin_cards()), "wheel_rule", "force_rule", "sleep_rule"],
        "methods": summary["methods"] | dict.fromkeys(names, 5),
        "profile": summary["profile"] | {"mass_kg": 70 + n / 10, "height_cm": 170, "age_years": 40, "sex": "female"},
        "heart_rate": {"minutes": 60, "coverage": 1, "mean_bpm": 70, "min_bpm": 50, "max_bpm": 150},
        "distance_m": 1600,
        "capped_minutes": 1,
        "low_rate_minutes": 1,
        "faulty_minutes": 1,
        "method_version": 1 + (n > 120),
        "sleep_minutes": 30,
        "speed_m_s": 1,
        "pushes_per_100_m": 90,
        "activity_minutes": summary["activity_minutes"] | {"vehicle": 20, "walking": 5, "sleep": 30},
        "gyroscope_clipped_minutes": 1,
    }
