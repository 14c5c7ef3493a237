import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client

from accounts import people
from accounts.access import visible_people
from accounts.models import User
from tests.accounts.conftest import NEW_PASSWORD, is_signed_in, link_in, log_of, new_password, sign_in, signed_in
from tests.factories import bearer

DAYS = "/api/v1/people/me/days/"


@pytest.fixture
def admin(site_admin):
    return signed_in(site_admin)


def test_an_invited_clinician_starts_with_no_patients(admin, person, client):
    link = link_in(admin.post("/manage/invitations/", {"label": ""}).text)
    assert "for someone else" in signed_in(person).post(link, {"share": "yes"}).text
    client.post(link, {"username": "ann", "timezone": "Europe/Oslo", "share": "yes", **new_password()})
    ann = User.objects.get(username="ann")
    assert (ann.role, ann.timezone, list(visible_people(ann))) == ("clinician", "Europe/Oslo", [ann])


def test_deactivation_shuts_everything_and_reactivation_opens_all_but_old_sessions(admin, person, clinician):
    untouched, token = signed_in(person), bearer(person)
    admin.post("/manage/accounts/user1/", {"action": "deactivate"})
    assert sign_in(Client(), "user1").url == "/accounts/inactive/"
    assert Client().get(DAYS, headers=token).status_code == 401
    assert person not in visible_people(clinician)
    admin.post("/manage/accounts/user1/", {"action": "reactivate"})
    assert Client().get(DAYS, headers=token).status_code == 200
    assert person in visible_people(clinician)
    assert untouched.get("/settings/").status_code == 302
    assert {"deactivated your account", "reactivated your account"} <= set(log_of(person))


def test_the_last_admin_stays(admin, site_admin, other):
    admin.post("/manage/accounts/admin1/", {"action": "deactivate"})
    assert "only admin" in admin.post(f"/admin/accounts/user/{site_admin.pk}/change/", {"role": "user"}).text
    with pytest.raises(people.LastAdmin):
        people.set_active(other, site_admin, False)
    assert User.objects.filter(role="admin", is_active=True).exists()


def test_whoever_uses_an_admins_reset_link_leaves_marks_that_the_owner_sees(admin, person, client):
    session, read_token = signed_in(person), bearer(person)
    link = link_in(admin.post("/manage/accounts/user1/", {"action": "reset"}).text)
    assert "made a link to reset your password" in session.get("/sharing/").text
    admin.post(link, new_password())
    assert session.get("/sharing/").status_code == 302
    assert client.get(DAYS, headers=read_token).status_code == 401
    for _ in range(2):
        again = Client()
        sign_in(again, "user1", NEW_PASSWORD)
        page = again.get("/sharing/").text
        assert "through a link from the admin admin1" in page and "was used to reset your password" in page


def test_a_reset_of_a_clinician_tells_their_patients_and_does_not_pass_the_second_factor(admin, person, clinician):
    TOTP.activate(clinician, generate_totp_secret())
    link = link_in(admin.post("/manage/accounts/clinician1/", {"action": "reset"}).text)
    assert admin.post(link, new_password()).url == "/accounts/2fa/authenticate/"
    assert not is_signed_in(admin)
    assert log_of(person) == [
        "made a link to reset the password of your clinician clinician1",
        "made the link that was used to reset the password of your clinician clinician1",
    ]


def test_with_a_mail_server_the_admin_never_sees_the_link(admin, person, mail_server):
    people.set_email(person, "one@example.org")
    assert "key=" not in admin.post("/manage/accounts/user1/", {"action": "reset"}, follow=True).text
    assert Client().get(link_in(mail_server[0].body)).status_code == 200


def test_a_mail_that_fails_does_not_hand_the_admin_the_link(admin, person, broken_mail_server):
    people.set_email(person, "one@example.org")
    page = admin.post("/manage/accounts/user1/", {"action": "reset"}, follow=True).text
    assert "could not be sent" in page and "key=" not in page


def test_an_admins_pages_hold_no_health_data_and_cannot_be_filtered_by_any(admin, person):
    User.objects.filter(pk=person.pk).update(condition="spina_bifida", height_cm=163.5)
    for path in ("/manage/accounts/", "/manage/accounts/user1/", f"/admin/accounts/user/{person.pk}/change/"):
        page = admin.get(path).text
        assert "user1" in page and "bifida" not in page and "163.5" not in page
    for query in ("condition=spina_bifida", "height_cm__gt=160", "masses__mass_kg=75", "_to_field=condition"):
        assert admin.get(f"/admin/accounts/user/?{query}").status_code == 400


def test_djangos_admin_changes_the_role_alone_and_consent_does_not_outlive_it(admin, person, clinician):
    for role in ("user", "clinician"):
        admin.post(f"/admin/accounts/user/{clinician.pk}/change/", {"role": role, "email": "admin@example.org"})
    clinician.refresh_from_db()
    assert (clinician.role, clinician.email, list(visible_people(clinician))) == ("clinician", "", [clinician])
    assert "changed your role to wheelchair user" in log_of(clinician)
    assert log_of(person) == ["ended your sharing with clinician1, who is no longer a clinician"]


def test_djangos_own_flags_and_sign_in_form_open_nothing(other, client, site_admin):
    User.objects.filter(pk=other.pk).update(is_staff=True, is_superuser=True)
    assert signed_in(other).get("/admin/accounts/user/").status_code == 403
    answer = client.post("/admin/login/", {"username": "admin1", "password": "rolling along 42"})
    assert answer.url.startswith("/accounts/login/") and not is_signed_in(client)


@pytest.mark.parametrize(("query", "found"), [("USER2", ["user2"]), ("%", []), ("\x00", ["admin1", "user2"])])
def test_accounts_are_searched_by_plain_text(admin, other, query, found):
    assert [each.username for each in admin.get("/manage/accounts/", {"q": query}).context["page"]] == found


@pytest.mark.parametrize(
    "tail", ["abc/change/", "99999999999999999999999/change/", "%00/change/", "?p=99", "?o=9.x", "?q=%00"]
)
def test_djangos_admin_survives_odd_addresses(admin, tail):
    assert admin.get(f"/admin/accounts/user/{tail}").status_code in (200, 302)
