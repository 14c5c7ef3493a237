import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone
from django.utils.html import escape

from accounts import links, people
from accounts.access import Purpose, log_access, visible_people
from accounts.models import Link, Share, User
from analytics.workbench.models import Study
from tests.accounts.conftest import AWKWARD, is_signed_in, link_in, log_of, new_password, sign_in, signed_in
from tests.factories import bearer


def newcomer(name="ann", **changes):
    return {"username": name, "share": "yes", **new_password(), **changes}


@pytest.fixture
def invitation(stranger_clinician):
    return link_in(signed_in(stranger_clinician).post("/invitations/", {"label": "Room 4"}).text)


def patients_of(clinician):
    return [person.username for person in visible_people(clinician).exclude(pk=clinician.pk)]


def test_an_invitation_is_stored_hashed_and_shown_once(invitation, stranger_clinician):
    secret = invitation.partition("=")[2]
    page = signed_in(stranger_clinician).get("/invitations/").text
    assert "Room 4" in page
    assert secret not in page + str(list(Link.objects.values()))


@pytest.mark.parametrize(("answer", "patients"), [("yes", ["ann"]), ("no", [])])
def test_a_new_person_shares_only_if_they_say_so(invitation, stranger_clinician, client, answer, patients):
    assert client.post(invitation, newcomer(share=answer, role="admin")).url == "/welcome/"
    ann = User.objects.get(username="ann")
    assert (ann.role, ann.research_consent_at, is_signed_in(client)) == ("user", None, True)
    assert patients_of(stranger_clinician) == patients
    assert Client().post(invitation, newcomer("ben")).status_code == 404


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        ({"share": ""}, "Choose yes or no"),
        ({"username": "Clinician2"}, "is taken"),
        ({"username": "me"}, "reserved"),
        ({"username": "a\x00"}, "Null characters"),
        ({"password2": "other words than those"}, "same password"),
        (new_password("password123"), "too common"),
    ],
)
def test_a_mistake_keeps_the_invitation_and_what_was_typed(invitation, client, mistake, said):
    page = client.post(invitation, newcomer(display_name=AWKWARD, **mistake)).text
    assert said in page and f'value="{escape(AWKWARD)}"' in page
    assert client.post(invitation, newcomer()).status_code == 302


def test_someone_with_an_account_signs_in_and_then_decides(invitation, stranger_clinician, other, client):
    assert "Room 4" not in client.get(invitation).text
    sign_in(client, "user2")
    client.get(invitation)
    client.post(invitation, {"share": ""})
    assert patients_of(stranger_clinician) == []
    assert client.post(invitation, {"share": "yes"}).url == "/sharing/"
    assert patients_of(stranger_clinician) == ["user2"]


def test_a_second_invitation_adds_no_second_share(person, clinician):
    signed_in(person).post(links.invite(clinician, "patient"), {"share": "yes"})
    assert Share.objects.count() == 1


def test_an_inviter_who_tries_their_own_link_does_not_use_it_up(invitation, stranger_clinician, client):
    assert "for someone else" in signed_in(stranger_clinician).post(invitation, {"share": "yes"}).text
    assert client.get(invitation).status_code == 200


@pytest.mark.parametrize(
    "fate", ["expired", "cancelled", "deactivated", "demoted", "mangled", "used as a password link"]
)
def test_an_invitation_stops_working(invitation, stranger_clinician, site_admin, client, fate):
    match fate:
        case "expired":
            Link.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
        case "cancelled":
            signed_in(stranger_clinician).post(f"/invitations/{Link.objects.get().pk}/cancel/")
        case "deactivated":
            people.set_active(site_admin, stranger_clinician, False)
        case "demoted":
            people.set_role(site_admin, stranger_clinician, "user")
        case "mangled":
            invitation = invitation[:-1] + "%00"
        case _:
            invitation = invitation.replace("/join/", "/accounts/password/new/")
    assert client.post(invitation, newcomer()).status_code == 404
    assert not User.objects.filter(username="ann").exists()


def test_of_four_who_use_one_invitation_at_once_one_gets_it(transactional_db, invitation, person, other, monkeypatch):
    tries = [(Client(), newcomer(name)) for name in ("ann", "ben")]
    tries += [(signed_in(user), {"share": "yes"}) for user in (person, other)]
    all_found_it, find = threading.Barrier(len(tries), timeout=60), links.find
    monkeypatch.setattr(links, "find", lambda *args: (find(*args), all_found_it.wait())[0])

    def use(client, form):
        try:
            return client.post(invitation, form).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(tries)) as pool:
        statuses = list(pool.map(use, *zip(*tries, strict=True)))
    assert sorted(statuses) == [302, 404, 404, 404]
    assert Share.objects.count() == 1
    assert User.objects.filter(username__in=["ann", "ben"]).count() == statuses[:2].count(302)


def test_an_awkward_name_stays_text_in_the_mail_and_on_every_page(person, clinician, site_admin, mail_server):
    name = f"{AWKWARD}\r\nBcc: x@example.org"
    User.objects.update(display_name=name)
    signed_in(clinician).post("/invitations/", {"email": "ann@example.org", "label": name})
    (mail,) = mail_server
    assert (mail.recipients(), mail.subject) == (["ann@example.org"], "An invitation to ActiDote")
    assert f"{AWKWARD} Bcc: x@example.org invites you" in mail.body
    for client, paths in [
        (Client(), [link_in(mail.body)]),
        (signed_in(clinician), ["/invitations/", "/people/user1/profile/"]),
        (signed_in(person), [link_in(mail.body), "/sharing/", "/settings/", "/welcome/"]),
        (signed_in(site_admin), ["/manage/accounts/", "/manage/accounts/user1/", "/admin/accounts/user/"]),
    ]:
        for path in paths:
            page = client.get(path).text
            assert escape(AWKWARD) in page and "<script>alert" not in page, path


def test_when_the_mail_fails_the_inviter_gets_the_link(clinician, broken_mail_server, client):
    page = signed_in(clinician).post("/invitations/", {"email": "ann@example.org"}).text
    assert "could not be sent" in page
    assert client.get(link_in(page)).status_code == 200


def test_withdrawal_shuts_an_open_session_and_a_read_token_at_once(person, clinician):
    session, token = signed_in(clinician), bearer(clinician)

    def statuses():
        api = Client().get("/api/v1/people/user1/days/", headers=token)
        return session.get("/people/user1/profile/").status_code, api.status_code

    assert statuses() == (200, 200)
    page = signed_in(person).post(f"/sharing/{Share.objects.get().pk}/withdraw/", follow=True).text
    assert statuses() == (404, 404)
    assert "viewed your profile" in page and "read your days" in page


def test_a_clinician_can_end_their_own_access(person, clinician):
    signed_in(clinician).post("/people/user1/end-care/")
    assert (patients_of(clinician), log_of(person)) == ([], ["ended their own access to your data"])


def test_the_log_groups_repeats_by_the_persons_own_day_and_is_paged(person, clinician):
    User.objects.filter(pk=person.pk).update(timezone="Asia/Tokyo")
    for _ in range(5):
        log_access(clinician, [person], "viewed your week")
    for look, hour in zip(person.accesses.all(), (13, 14, 15, 16, 17), strict=True):  # Tokyo's midnight is 15:00 UTC.
        person.accesses.filter(pk=look.pk).update(at=datetime(2026, 3, 2, hour, tzinfo=UTC))
    for number in range(20):
        log_access(clinician, [person], f"did thing {number}")
    client = signed_in(person)
    first, second = client.get("/sharing/").text, client.get("/sharing/?page=2").text
    assert "did thing 0" in first and "viewed your week" not in first
    assert second.index("3 March") < second.index("3 times, last at 02:00") < second.index("2 times, last at 23:00")
    assert client.get("/sharing/?page=%00").status_code == 200


def test_research_is_a_separate_consent_whose_withdrawal_empties_the_studies(person, clinician, site_admin):
    client = signed_in(person)
    assert not visible_people(site_admin, Purpose.RESEARCH).exists()
    client.post("/sharing/research/", {"answer": "agree"})
    assert list(visible_people(site_admin, Purpose.RESEARCH)) == [person]
    assert list(visible_people(site_admin)) == [site_admin]
    study = Study.objects.create(name="Simulated")
    study.participants.create(code="P1", person=person, mass_kg=75)
    client.post("/sharing/research/", {"answer": "withdraw"})
    assert not visible_people(site_admin, Purpose.RESEARCH).exists() and not study.participants.exists()
    assert patients_of(clinician) == ["user1"]
