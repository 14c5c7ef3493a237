"""The form that makes an account from an invitation."""

from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.contrib.auth.password_validation import validate_password

from accounts import people
from accounts.models import Link, User
from accounts.templatetags.signin import NAME_INPUT, NEW_PASSWORD_HELP
from dashboard.account.fields import LineField, ZoneField


class JoinForm(allauth.PasswordVerificationMixin, forms.Form):
    display_name = LineField(label="Your name", max_length=100, required=False, help_text="As others will see it.")
    username = forms.CharField(
        label="Sign-in name", widget=forms.TextInput(NAME_INPUT), help_text="Choose one, of letters and digits."
    )
    email = forms.EmailField(
        label="Email address", max_length=254, required=False, help_text="Used only if you forget your password."
    )
    password1 = forms.CharField(
        label="Password",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=NEW_PASSWORD_HELP,
    )
    password2 = forms.CharField(label="Password again", widget=forms.PasswordInput({"autocomplete": "new-password"}))
    timezone = ZoneField(initial="UTC")
    share = forms.TypedChoiceField(
        label="Your answer",
        choices=[("yes", "Yes, share my data"), ("no", "No, only make my account")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        error_messages={"required": "Choose yes or no."},
    )

    def __init__(self, link: Link, data: Any = None) -> None:
        super().__init__(data, initial={"email": link.email})
        self.fields["timezone"].widget.attrs["data-suggest-zone"] = "offer" if data else "choose"
        # A patient's zone comes with their profile.
        del self.fields["timezone" if link.kind == Link.Kind.PATIENT else "share"]

    def clean_username(self) -> str:
        return people.free_name(self.cleaned_data["username"])

    def clean_password1(self) -> str:
        password: str = self.cleaned_data["password1"]
        given = self.cleaned_data
        validate_password(password, User(username=given.get("username", ""), email=given.get("email", "")))
        return password
