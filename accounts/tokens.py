"""Tokens are shown once, and only their digest is stored."""

import hashlib
import secrets
from collections.abc import Collection, Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.access import shares_of
from accounts.models import Token, User

CONTACT_PRECISION = timedelta(seconds=20)  # A phone calls every second; not each call is worth a write.


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue(
    person: User, placement: str = "", platform: str = "", label: str = "", app: str = "", by: User | None = None
) -> tuple[Token, str]:
    """An upload token for a placement, or with none a read token; and its secret, which `by` is shown."""
    clinician = None if by == person else by
    secret = f"{'adu' if placement else 'adr'}_{secrets.token_urlsafe(24)}"
    token = person.tokens.create(
        digest=digest(secret), placement=placement, platform=platform, label=label, app=app, paired_by=clinician
    )
    if clinician:
        list(person.shares.select_for_update())
        if not shares_of(clinician).filter(person=person).exists():
            question(person.tokens.filter(pk=token.pk))  # The sharing ended during this very request.
    return token, secret


def find(secret: str) -> Token | None:
    return find_all([secret]).get(secret)


def find_all(given: Collection[str]) -> dict[str, Token]:
    """The tokens in force among these secrets, in one query."""
    by_digest = {digest(secret): secret for secret in given}
    return {by_digest[token.digest]: token for token in in_force().filter(digest__in=by_digest)}


def in_force() -> QuerySet[Token]:
    return Token.objects.filter(revoked_at=None, person__is_active=True)


def revoke(token: Token) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())
    Token.objects.filter(pk=token.pk).update(in_question=False)


def question(devices: QuerySet[Token]) -> None:
    """For those whose secret a clinician saw, when that clinician's access ends: they stop until `resume`."""
    devices.filter(revoked_at=None).update(revoked_at=timezone.now(), in_question=True)


def resume(devices: QuerySet[Token]) -> None:
    devices.filter(in_question=True).update(revoked_at=None, in_question=False)


def settle(token: Token, own: bool) -> bool:
    """The person's answer about a device in question. Says whether it was still open."""
    asked = Token.objects.filter(pk=token.pk, in_question=True)
    return bool(asked.update(in_question=False, **({"revoked_at": None, "paired_by": None} if own else {})))


def note_contact(token: Token) -> None:
    _stamp(token, "last_contact_at")


def note_samples(token: Token) -> None:
    _stamp(token, "last_samples_at")


def note_contact_and_samples(devices: Sequence[Token]) -> None:
    now = timezone.now()
    Token.objects.filter(pk__in=[token.pk for token in devices]).update(last_contact_at=now, last_samples_at=now)


def _stamp(token: Token, field: str) -> None:
    now, last = timezone.now(), getattr(token, field)
    if last is None or now - last > CONTACT_PRECISION:
        Token.objects.filter(pk=token.pk).update(**{field: now})
