from datetime import date, timedelta

import pytest
from allauth.mfa.models import Authenticator
from django.test import Client
from django.utils import timezone

from accounts.models import Link, User
from actidote.cli.main import main
from analytics.setups import subject_on
from tests.accounts.conftest import NEW_PASSWORD, is_signed_in, link_in, log_of, new_password, sign_in
from tests.conftest import make_person


@pytest.fixture
def adduser(db, capsys, monkeypatch):
    monkeypatch.setattr("actidote.cli.adduser.open_site", lambda: None)

    def run(*arguments):
        return main(["adduser", *arguments]), *capsys.readouterr()

    return run


def test_the_printed_link_sets_a_password_once(adduser, client):
    status, out, _ = adduser("ann", "--mass", "72,5", "--timezone", "europe/london", "--email", "Ann@example.org")
    person = User.objects.get()
    assert (status, len(out.split())) == (0, 1)
    assert (person.role, person.timezone, person.email) == ("user", "Europe/London", "ann@example.org")
    assert person.mass_kg_on(person.today()) == 72.5
    assert out.strip().partition("=")[2] not in str(list(Link.objects.values()))
    assert client.get(link_in(out)).status_code == 200
    assert client.post(link_in(out), new_password()).url == "/welcome/"
    assert is_signed_in(client)
    assert Client().post(link_in(out), new_password("somebody else's words")).status_code == 404
    assert sign_in(Client(), "ANN", NEW_PASSWORD).status_code == 302


def test_the_chair_and_power_assist_hold_for_earlier_recordings_too(adduser):
    adduser("ann", "--mass", "11 st 6", "--chair-mass", "22,5", "--power-assist")
    subject = subject_on(User.objects.get(), date(2019, 1, 1))
    assert (round(subject.mass_kg, 1), subject.chair_mass_kg, subject.power_assist) == (72.6, 22.5, True)


def test_a_weak_password_is_refused_and_the_link_lives_on(adduser, client):
    link = link_in(adduser("ann")[1])
    assert "too short" in client.post(link, new_password("short")).text
    assert client.post(link, new_password()).status_code == 302


def test_the_link_expires(adduser, client):
    link = link_in(adduser("ann")[1])
    Link.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert "no longer works" in client.post(link, new_password()).text
    assert not User.objects.get().has_usable_password()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["USER1"], "is taken"),
        (["ZOË"], "is taken"),
        (["ｕｓｅｒ1"], "is taken"),
        (["Me"], "reserved"),
        *(
            ([name], "cannot stand in a web address")
            for name in ("", "a/b", "..", "a b", "a?b", "a\nb", "a%2F", "\udcff")
        ),
        (["a" * 65], "too long"),
        *((["ann", "--mass", mass], "not plausible") for mass in ("0", "7.5", "7250")),
        *((["ann", "--mass", mass], "not a number") for mass in ("heavy", "nan", "inf")),
        (["ann", "--chair-mass", "200"], "from 3 to 80 kg"),
        (["user1", "--new-link", "--power-assist"], "Leave out --power-assist"),
        *((["ann", "--timezone", zone], "no time zone") for zone in ("Mars/Olympus", "../etc", "")),
        (["ann", "--email", "ann"], "not an email address"),
        (["ann", "--new-link"], "no account named"),
        (["user1", "--new-link", "--role", "admin"], "changes nothing"),
        (["user1", "--drop-second-factor"], "Add --new-link"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(adduser, person, arguments, cause):
    make_person("zoë")
    status, out, err = adduser(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert (User.objects.count(), Link.objects.count()) == (2, 0)


def test_a_fresh_link_voids_the_one_before(adduser, client):
    first, second = link_in(adduser("ann", "--role", "admin")[1]), link_in(adduser("Ann", "--new-link")[1])
    assert (client.get(first).status_code, client.get(second).status_code) == (404, 200)
    assert User.objects.get().role == "admin"


def test_the_second_factor_goes_only_when_the_operator_says_so(adduser, person):
    Authenticator.objects.create(user=person, type="totp", data={})
    adduser("user1", "--new-link")
    assert Authenticator.objects.exists()
    adduser("user1", "--new-link", "--drop-second-factor")
    assert not Authenticator.objects.exists()
    assert "removed your second factor" in log_of(person)
