from datetime import date

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from accounts import links, offers, tokens
from accounts.models import User
from tests.access.routes_teams import the_team_share
from tests.access.table import ADMIN, CARE, CLINICIAN, CLINICIANS, EVERYONE, PERSON, SIGNED_IN, Route


def with_second_factors(world):
    for account in {getattr(world, name) for name in SIGNED_IN}:
        TOTP.activate(account, generate_totp_secret())
        RecoveryCodes.activate(account)
    return {}


def key(path):
    return {"key": path.partition("=")[2]}


def an_invitation(world):
    links.invite(world.clinician, "patient")
    return {"pk": world.clinician.made_links.get().pk}


def a_mass(world):
    return {"pk": world.person.masses.create(since=date(2026, 1, 1), mass_kg=70).pk}


def a_chair_mass(world):
    return {"pk": world.person.chair_masses.create(since=date(2026, 1, 1), mass_kg=12).pk}


def a_power_assist(world):
    return {"pk": world.person.power_assists.create(since=date(2026, 1, 1), used=True).pk}


def a_claim_link(world):
    User.objects.filter(pk=world.other.pk).update(unclaimed=True)
    return key(links.claim_link(world.other))


def an_offer(world):
    offers.propose(world.admin, world.person, None, world.stranger)
    return {"pk": world.person.offers.get().pk}


def the_person(world):
    return {"object_id": world.person.pk}


ALLAUTH = [
    Route("account_login", EVERYONE),
    Route("account_logout", EVERYONE),
    Route("account_inactive", EVERYONE),
    Route("account_reauthenticate", SIGNED_IN),
    Route("account_change_password", SIGNED_IN),
    Route("account_reset_password", EVERYONE),
    Route("account_reset_password_done", EVERYONE),
    Route("account_reset_password_from_key", EVERYONE, args={"uidb36": "1", "key": "wrong"}),
    Route("account_reset_password_from_key_done", EVERYONE),
    Route("mfa_index", SIGNED_IN),
    Route("mfa_authenticate", EVERYONE),
    Route("mfa_reauthenticate", SIGNED_IN, args=with_second_factors),
    Route("mfa_activate_totp", SIGNED_IN),
    Route("mfa_deactivate_totp", SIGNED_IN, args=with_second_factors),
    Route("mfa_view_recovery_codes", SIGNED_IN, args=with_second_factors),
    Route("mfa_generate_recovery_codes", SIGNED_IN, args=with_second_factors),
    Route("mfa_download_recovery_codes", SIGNED_IN, args=with_second_factors),
]
DJANGO_ADMIN = [
    Route("admin:index", ADMIN),
    Route("admin:login", SIGNED_IN),
    Route("admin:jsi18n", ADMIN),
    Route("admin:app_list", ADMIN, args={"app_label": "accounts"}),
    Route("admin:accounts_user_changelist", ADMIN),
    Route("admin:accounts_user_change", ADMIN, args=the_person, logged=True),
    Route("admin:accounts_user_change", ADMIN, "POST", args=the_person, data={"role": "admin"}, logged=True),
]
ROUTES = [
    *ALLAUTH,
    *DJANGO_ADMIN,
    Route("set-password", EVERYONE, data=lambda world: key(links.password_link(world.other))),
    Route("join", EVERYONE, data=lambda world: key(links.invite(world.stranger, "patient"))),
    Route("welcome", SIGNED_IN),
    Route("welcome-sensors", SIGNED_IN),
    Route("profile", CARE),
    Route("profile", CARE, "POST", data={"timezone": "Asia/Tokyo", "wheel_diameter_cm": "60"}),
    Route("add-mass", CARE, "POST", data={"mass": "72,5", "since": "2026-01-01"}),
    Route("remove-mass", CARE, "POST", args=a_mass),
    Route("add-chair-mass", CARE, "POST", data={"mass": "12", "since": "2026-01-01"}),
    Route("remove-chair-mass", CARE, "POST", args=a_chair_mass),
    Route("add-power-assist", CARE, "POST", data={"used": "yes", "since": "2026-01-01"}),
    Route("remove-power-assist", CARE, "POST", args=a_power_assist),
    Route("end-care", CLINICIAN, "POST"),
    Route("settings", SIGNED_IN),
    Route("change-email", SIGNED_IN),
    Route("read-tokens", SIGNED_IN, "POST"),
    Route("revoke-read-token", PERSON, "POST", args=lambda world: {"pk": tokens.issue(world.person)[0].pk}),
    Route("delete-account", SIGNED_IN),
    Route("sharing", SIGNED_IN),
    Route("withdraw-share", PERSON, "POST", args=the_team_share),
    Route(
        "switch-share",
        PERSON,
        "POST",
        args=the_team_share,
        data=lambda world: {"to": f"clinician-{world.colleague.pk}"},
    ),
    Route("answer-offer", PERSON, "POST", args=an_offer, data={"answer": "yes"}),
    Route("news-read", SIGNED_IN, "POST", data={"newest": "1"}),
    Route("sci-answer", SIGNED_IN, "POST", data={"sci": "both"}),
    Route("set-scale", CARE, "POST", data={"scale": "sci"}),
    Route("claim", EVERYONE, data=a_claim_link),
    Route("settle-device", PERSON, "POST", args=lambda world: {"pk": tokens.issue(world.person, "chair")[0].pk}),
    Route("research-consent", SIGNED_IN, "POST", data={"answer": "agree"}),
    Route("invite-patient", CLINICIANS),
    Route("invite-patient", CLINICIANS, "POST"),
    Route("cancel-invitation", CLINICIAN, "POST", args=an_invitation),
    Route("invite-clinician", ADMIN),
    Route("invite-clinician", ADMIN, "POST"),
    Route("admin-accounts", ADMIN),
    Route("admin-account", ADMIN),
    Route("admin-account", ADMIN, "POST", data={"action": "reset"}),
]
