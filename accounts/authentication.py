"""Tokens on the API."""

from typing import Any, cast

from django.utils.functional import SimpleLazyObject
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from accounts import tokens
from accounts.models import Token, User


class BearerToken(BaseAuthentication):
    def secret(self, request: Request) -> str:
        words = request.META.get("HTTP_AUTHORIZATION", "").split()
        return str(words[-1]) if words else ""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        secret = self.secret(request)
        if not secret:
            return None
        token = tokens.find(secret)
        if token is None:
            raise AuthenticationFailed("This token is unknown or was revoked. Make a new one on the devices page.")
        tokens.note_contact(token)
        return cast(User, SimpleLazyObject(lambda: token.person)), token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerOrAddressToken(BearerToken):
    """For apps in which only an address can be set."""

    def secret(self, request: Request) -> str:
        return super().secret(request) or request.query_params.get("token", "").strip()


class Uploads(BasePermission):
    message = "This is a read token. Uploading needs a device's token."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, Token) and bool(request.auth.placement)


class Reads(BasePermission):
    message = "A device's token uploads and cannot read. Use a read token."

    def has_permission(self, request: Request, view: Any) -> bool:
        return isinstance(request.auth, Token) and not request.auth.placement


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class BearerOrAddressScheme(BearerScheme):
    target_class = BearerOrAddressToken
    name = "deviceToken"
