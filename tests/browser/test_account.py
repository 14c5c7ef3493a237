import pytest

from accounts import links, people, tokens
from accounts.access import log_access
from accounts.models import User
from tests.accounts.conftest import AWKWARD, NEW_PASSWORD, totp_code
from tests.conftest import PASSWORD

pytestmark = pytest.mark.browser


def choose(site, label, arrows=0):
    """Tabs to a radio button or a checkbox, and chooses it or one after it."""
    site.tab_to(label)
    for key in ["ArrowDown"] * arrows or ["Space"]:
        site.page.keyboard.press(key)


def sign_in(site, name, password=PASSWORD):
    site.type_in("Sign-in name", name)
    site.type_in("Password", password)
    site.follow("Sign in")


def test_a_patient_is_invited_and_welcomed_by_keyboard_alone(site, stranger_clinician):
    site.context.new_cdp_session(site.page).send("Emulation.setTimezoneOverride", {"timezoneId": "Europe/Oslo"})
    site.sign_in(stranger_clinician)
    site.open("/invitations/")
    site.type_in("Who is it for?", AWKWARD)
    site.follow("Make invitation")
    link = site.check(name="invitation-made").inner_text(".copy code").removeprefix(site.url)
    site.check(link, name="invitation-own")
    site.follow("Sign out and open it")
    site.type_in("Sign-in name", "two words")
    site.follow("Make my account")
    site.check(name="join-failed")
    site.type_in(site.page.locator("#id_username"), "ann")
    site.type_in("Password", NEW_PASSWORD)
    site.type_in("Password again", NEW_PASSWORD)
    choose(site, "Yes, share")
    site.follow("Make my account")
    site.check(name="welcome")
    site.type_in("Body mass", "72,5")
    site.follow("Save and go on")
    site.check(name="welcome-sensors")
    ann = User.objects.get(username="ann", shares__clinician=stranger_clinician)
    assert (ann.timezone, ann.mass_kg_on(ann.today())) == ("Europe/Oslo", 72.5)
    site.check(link, status=404, name="link-gone")


def test_a_person_accepts_reads_the_log_and_withdraws_by_keyboard_alone(site, other, stranger_clinician):
    User.objects.filter(pk=stranger_clinician.pk).update(display_name=AWKWARD)
    site.sign_in(other)
    site.check("/sharing/", name="sharing-empty")
    site.check(links.invite(stranger_clinician, "patient"), name="accept")
    for what in [f"viewed your day {number}" for number in range(20)] + ["viewed your week"] * 3:
        log_access(stranger_clinician, [other], what)
    site.follow("Yes, share my data")
    site.follow("Agree to research use")
    site.check(name="sharing")
    secret = tokens.issue(other, "chair", label=AWKWARD, by=stranger_clinician)[1]
    site.follow("Stop sharing")
    assert other.shares.get().withdrawn_at and not tokens.find(secret)
    site.check(name="devices-in-question")
    site.follow("Mine")
    assert tokens.find(secret)


def test_the_profile_is_changed_by_keyboard_alone(site, person, clinician):
    site.context.new_cdp_session(site.page).send("Emulation.setTimezoneOverride", {"timezoneId": "Europe/Oslo"})
    site.sign_in(person)
    site.open("/people/me/profile/")
    site.type_in("Body mass", "72,5")
    site.follow("Add body mass")
    site.type_in("Chair mass", "26 lb")
    site.follow("Add chair mass")
    site.follow("Save power assist")
    assert person.chair_mass_kg_on(person.today()) == pytest.approx(11.8, abs=0.01)
    assert person.power_assist_on(person.today())
    User.objects.update(peak_heart_rate_bpm=165)
    site.type_in("Height", "17,5")
    site.follow("Save profile")
    site.check(name="profile-failed")
    site.type_in(site.page.locator("#id_height_cm"), "1,75")
    site.tab_to("Use this device")
    site.page.keyboard.press("Enter")
    site.follow("Save profile")
    assert User.objects.filter(height_cm=175, timezone="Europe/Oslo", masses__mass_kg=72.5).exists()
    assert User.objects.get(pk=person.pk).peak_heart_rate_bpm == 165
    person.masses.all().delete()
    site.sign_in(clinician)
    assert site.check("/people/user1/profile/", name="profile-clinician").locator(".suggestion").count() == 0


def test_settings_tokens_and_deletion_by_keyboard_alone(site, person):
    site.sign_in(person)
    site.check("/settings/")
    choose(site, "kcal", arrows=1)
    site.follow("Save settings")
    assert User.objects.get().energy_unit == "kJ"
    site.follow("Manage read tokens")
    site.follow("Make token")
    assert tokens.find(site.check(name="tokens").inner_text(".copy code"))
    for path in (
        "/settings/email/",
        "/accounts/password/change/",
        "/accounts/logout/",
        "/accounts/2fa/",
        "/settings/delete/",
    ):
        site.check(path)
    site.type_in("Your password", PASSWORD)
    choose(site, "I understand")
    site.follow("Delete everything")
    assert "are deleted" in site.page.inner_text("main") and not User.objects.exists()


def test_a_clinician_sets_up_the_second_factor_that_production_asks_for(site, clinician, settings):
    settings.ACTIDOTE_PRODUCTION = True
    site.open("/settings/")
    sign_in(site, "clinician1", "a wrong guess")
    site.check(name="login-failed")
    sign_in(site, "clinician1")
    page = site.check(name="totp")
    assert page.locator(".qr svg").bounding_box()["width"] > 150
    secret = page.inner_text(".copy code")
    site.type_in("Code", totp_code(secret))
    site.follow("Turn it on")
    recovery_code = site.check(name="recovery-codes").locator(".codes code").first.inner_text()
    for path in ("2fa/totp/deactivate/", "2fa/recovery-codes/generate/", "2fa/reauthenticate/", "reauthenticate/"):
        site.check(f"/accounts/{path}")
    site.context.clear_cookies()
    site.open("/accounts/2fa/")
    sign_in(site, "clinician1")
    site.check(name="second-step")
    site.type_in("Code", recovery_code)
    site.follow("Sign in")
    assert "9 recovery codes left" in site.check(name="second-factor-on").inner_text("main")


def test_a_forgotten_password_is_reset_by_keyboard_alone(site, person, mailoutbox):
    people.set_email(person, "one@example.org")
    site.check("/accounts/password/reset/")
    site.type_in("Email address", "one@example.org")
    site.follow("Print the link")
    site.check()
    link = next(line for line in mailoutbox[0].body.splitlines() if line.startswith(site.url)).removeprefix(site.url)
    site.check(link, name="reset-form")
    site.type_in("New password", NEW_PASSWORD)
    site.type_in("New password again", NEW_PASSWORD)
    site.follow("Set password")
    site.check()
    site.check(link, name="reset-gone")
    site.check("/accounts/inactive/")
    assert User.objects.get().check_password(NEW_PASSWORD)


def test_an_admin_invites_a_clinician_who_joins_by_keyboard_alone(site, site_admin):
    site.sign_in(site_admin)
    site.open("/manage/accounts/")
    site.follow("Invite a clinician")
    site.follow("Make invitation")
    link = site.check(name="clinician-invited").inner_text(".copy code").removeprefix(site.url)
    site.context.clear_cookies()
    site.check(link, name="clinician-join")
    site.type_in("Your name", "Simulated clinician")
    site.type_in("Sign-in name", "doc")
    site.type_in("Password", NEW_PASSWORD)
    site.type_in("Password again", NEW_PASSWORD)
    site.follow("Make my account")
    assert site.page.url.endswith("/panel/") and User.objects.get(username="doc").role == "clinician"


def test_too_many_tries_get_a_page_that_says_to_wait(site, settings):
    settings.ACCOUNT_RATE_LIMITS = {"login": "1/m/ip"}
    site.open("/accounts/login/")
    for _ in range(2):
        sign_in(site, "nobody")
    site.forgive("status of 429")
    assert "Wait a few minutes" in site.check(name="too-many").inner_text("main")


def test_an_admin_keeps_the_accounts_by_keyboard_alone(site, site_admin, clinician):
    User.objects.filter(pk=clinician.pk).update(display_name=AWKWARD)
    site.sign_in(site_admin)
    site.check("/manage/accounts/")
    site.follow("user1")
    site.follow("Make a reset link")
    link = site.check(name="account-link").inner_text(".copy code").removeprefix(site.url)
    site.check(link, name="set-password")
    site.open("/manage/accounts/user1/")
    site.follow("Deactivate this account")
    site.follow("Change the role")
    site.check(name="django-change")
    choose(site, "Role", arrows=1)
    site.follow(site.page.locator("[name=_save]"))
    site.check(name="django-list")
    site.check("/admin/")
    assert User.objects.filter(username="user1", role="clinician", is_active=False).exists()
