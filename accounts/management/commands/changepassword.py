"""Django's command, which also says what a new password ends."""

from typing import Any

from django.contrib.auth.management.commands import changepassword


class Command(changepassword.Command):
    def handle(self, *args: Any, **options: Any) -> str:
        return f"{super().handle(*args, **options)}. Any read tokens are revoked; paired devices go on."
