"""Tokens are shown once, and only their digest is stored."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from accounts.models import Token, User

_CONTACT_PRECISION = timedelta(seconds=20)  # A phone calls every second; not each call is worth a write.
# Written out, since building this query costs a phone's request more than reading its samples does.
_FIND = """SELECT token.* FROM accounts_token token JOIN accounts_user person ON person.id = token.person_id
           WHERE token.digest = %s AND token.revoked_at IS NULL AND person.is_active"""


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(person: User, placement: str = "", platform: str = "", label: str = "", app: str = "") -> tuple[Token, str]:
    """An upload token for a placement, or with none a read token; and its secret."""
    secret = f"{'adu' if placement else 'adr'}_{secrets.token_urlsafe(24)}"
    token = person.tokens.create(digest=digest(secret), placement=placement, platform=platform, label=label, app=app)
    return token, secret


def find(secret: str) -> Token | None:
    return next(iter(Token.objects.raw(_FIND, [digest(secret)])), None)


def revoke(token: Token) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def note_contact(token: Token) -> None:
    _stamp(token, "last_contact_at")


def note_samples(token: Token) -> None:
    _stamp(token, "last_samples_at")


def _stamp(token: Token, field: str) -> None:
    now, last = timezone.now(), getattr(token, field)
    if last is None or now - last > _CONTACT_PRECISION:
        Token.objects.filter(pk=token.pk).update(**{field: now})
