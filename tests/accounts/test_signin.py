import re
import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from accounts import people, signin_settings
from tests.accounts.conftest import (
    NEW_PASSWORD,
    is_signed_in,
    link_in,
    new_password,
    sign_in,
    signed_in,
    totp_code,
)
from tests.conftest import PASSWORD

ACTIVATE, SECOND_STEP, FORGOTTEN = (
    "/accounts/2fa/totp/activate/",
    "/accounts/2fa/authenticate/",
    "/accounts/password/reset/",
)


def turn_on_second_factor(client):
    secret = client.get(ACTIVATE).context["form"].secret
    codes = client.post(ACTIVATE, {"code": totp_code(secret)}, follow=True)
    return secret, re.findall(r"<code>(\d{8})</code>", codes.text)


def test_nobody_can_sign_up_uninvited(db, client):
    assert client.post("/accounts/signup/", {"username": "ann", **new_password()}).status_code == 404


def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(person, client):
    wrong, unknown = sign_in(client, "user1", "not the password"), sign_in(client, "user9")
    assert wrong.context["form"].errors == unknown.context["form"].errors != {}
    assert 'value="user1"' in wrong.text


def test_sign_in_leads_to_no_other_site(person, client, settings):
    settings.ALLOWED_HOSTS = ["testserver"]
    assert client.post("/accounts/login/?next=//example.org/", {"login": "user1", "password": PASSWORD}).url == "/"


def test_five_wrong_tries_lock_a_name_from_any_address_and_host(person, other, client):
    for number in range(5):
        sign_in(client, "User1", "a guess", REMOTE_ADDR=f"127.0.0.{number + 2}", HTTP_HOST=f"localhost:{number + 1}")
    assert "Too many tries" in sign_in(client, "user1").text
    assert not is_signed_in(client)
    assert sign_in(client, "user2").status_code == 302


@pytest.mark.parametrize(("proxies", "neighbour_gets_in"), [(1, True), (0, False)])
def test_the_limit_on_an_address_believes_only_our_own_proxy(person, settings, proxies, neighbour_gets_in):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = proxies
    for number in range(20):
        sign_in(Client(), f"guess{number}", headers={"X-Forwarded-For": f"127.0.1.{number}, 127.0.0.7"})
    assert "Too many tries" in sign_in(Client(), "user1", headers={"X-Forwarded-For": "127.0.0.7"}).text
    neighbour = sign_in(Client(), "user1", headers={"X-Forwarded-For": "127.0.0.8"})
    assert (neighbour.status_code == 302) == neighbour_gets_in


@pytest.mark.parametrize("header", ["127.0.0.7", "no address, at all"])
def test_a_request_that_missed_a_proxy_still_signs_in(person, client, settings, header):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 2
    assert sign_in(client, "user1", headers={"X-Forwarded-For": header}).status_code == 302


def test_a_forgotten_password_is_reset_once_by_mail(person, client, mail_server):
    people.set_email(person, "one@example.org")
    elsewhere = signed_in(person)
    known = client.post(FORGOTTEN, {"email": "One@example.org"}, headers={"Host": "elsewhere.example.org"})
    unknown = client.post(FORGOTTEN, {"email": "nine@example.org"})
    (mail,) = mail_server
    assert known.url == unknown.url
    assert "https://clinic.example.org/" in mail.body and "elsewhere" not in mail.body
    client.post(client.get(link_in(mail.body)).url, new_password())
    assert sign_in(client, "user1", NEW_PASSWORD).status_code == 302
    assert "no longer works" in Client().get(link_in(mail.body)).text
    assert elsewhere.get("/settings/").status_code == 302


def test_with_no_mail_server_the_link_is_printed_and_not_logged(person, client, settings, capsys, caplog):
    settings.EMAIL_BACKEND = runpy.run_path(signin_settings.__file__)["EMAIL_BACKEND"]
    people.set_email(person, "one@example.org")
    caplog.set_level("DEBUG")
    assert "console" in client.post(FORGOTTEN, {"email": "one@example.org"}, follow=True).text
    link = link_in(capsys.readouterr().out)
    assert client.get(link).status_code == 302
    assert link not in caplog.text


def test_in_production_no_link_is_printed_or_promised(person, client, settings, mailoutbox):
    settings.ACTIDOTE_PRODUCTION = True
    people.set_email(person, "one@example.org")
    assert "console" not in client.get(FORGOTTEN).text
    client.post(FORGOTTEN, {"email": "one@example.org"})
    assert mailoutbox == []


def test_a_session_outlives_the_browser_only_on_request(person):
    for remember in ({}, {"remember": "on"}):
        answer = Client().post("/accounts/login/", {"login": "user1", "password": PASSWORD, **remember})
        assert answer.cookies["sessionid"]["max-age"] == (14 * 86400 if remember else "")


def test_a_failing_mail_server_shows_no_error_and_logs_no_link(person, client, broken_mail_server, caplog):
    people.set_email(person, "one@example.org")
    assert client.post(FORGOTTEN, {"email": "one@example.org"}).status_code == 302
    assert "took no mail" in caplog.text and "/accounts/" not in caplog.text


def test_a_former_email_address_resets_nothing(person, client, mail_server):
    people.set_email(person, "one@example.org")
    client.post(FORGOTTEN, {"email": "one@example.org"})
    own = signed_in(person)
    assert "not your password" in own.post("/settings/email/", {"email": "new@example.org", "password": "no"}).text
    own.post("/settings/email/", {"email": "new@example.org", "password": PASSWORD})
    client.post(FORGOTTEN, {"email": "one@example.org"})
    assert len(mail_server) == 1
    assert "no longer works" in client.get(link_in(mail_server[0].body)).text


def test_a_change_of_password_signs_out_other_devices(person):
    here, there = signed_in(person), signed_in(person)
    assert here.post("/accounts/password/change/", {"oldpassword": PASSWORD, **new_password()}).url == "/settings/"
    assert (here.get("/settings/").status_code, there.get("/settings/").status_code) == (200, 302)


def test_with_a_second_factor_the_password_alone_opens_nothing(person, client):
    sign_in(client, "user1")
    secret, _ = turn_on_second_factor(client)
    later = Client()
    assert sign_in(later, "user1").url == SECOND_STEP
    assert later.get("/settings/").url.startswith("/accounts/login/")
    assert "code is wrong" in later.post(SECOND_STEP, {"code": totp_code(secret, steps_on=-5)}).text
    assert later.post(SECOND_STEP, {"other": "field"}).url == SECOND_STEP
    later.post(SECOND_STEP, {"code": totp_code(secret, steps_on=1)})
    assert is_signed_in(later)


def test_codes_cannot_be_guessed_without_limit(person, client):
    sign_in(client, "user1")
    _, codes = turn_on_second_factor(client)
    for code in ["1", "２２２２２２", "x", "4", "5", codes[0]]:
        later = Client()
        sign_in(later, "user1")
        page = later.post(SECOND_STEP, {"code": code}).text
    assert "Too many tries" in page and not is_signed_in(later)


def test_a_recovery_code_works_once(person, client):
    sign_in(client, "user1")
    _, codes = turn_on_second_factor(client)
    assert len(codes) == 10
    for works in (True, False):
        later = Client()
        sign_in(later, "user1")
        later.post(SECOND_STEP, {"code": codes[0]})
        assert is_signed_in(later) == works


def test_an_old_session_gives_the_password_again_before_it_adds_a_second_factor(person):
    client = signed_in(person)
    asked = client.get(ACTIVATE).url
    assert asked.startswith("/accounts/reauthenticate/")
    assert client.post(asked, {"password": PASSWORD}, follow=True).redirect_chain[-1][0] == ACTIVATE


def test_production_lets_a_clinician_in_only_with_a_second_factor(person, clinician, client, settings):
    settings.ACTIDOTE_PRODUCTION = True
    by_password_alone = signed_in(clinician)
    sign_in(client, "clinician1")
    assert client.get("/people/user1/profile/").url == ACTIVATE
    turn_on_second_factor(client)
    assert client.get("/people/user1/profile/").status_code == 200
    assert by_password_alone.get("/people/user1/profile/").url.startswith("/accounts/login/")
    client.post("/accounts/2fa/totp/deactivate/")
    assert client.get("/people/user1/profile/").url == ACTIVATE
    assert signed_in(person).get("/settings/").status_code == 200


@pytest.mark.parametrize(
    ("name", "value", "cure"),
    [
        ("ACTIDOTE_MAIL_HOST", "mail.example.org", "Set ACTIDOTE_URL"),
        ("ACTIDOTE_MAIL_SECURITY", "ssl3", "starttls, tls or none"),
        ("ACTIDOTE_PROXY_COUNT", "one", "whole number"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, name, value, cure):
    monkeypatch.delenv("ACTIDOTE_URL", raising=False)
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=cure):
        runpy.run_path(signin_settings.__file__)
