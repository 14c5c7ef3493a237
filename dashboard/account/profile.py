"""The first sign-in, and the profile."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.access import open_person, signed_in
from accounts.models import User
from dashboard.account import profile_changes as changes
from dashboard.account.profile_forms import MassForm, ProfileForm, WelcomeForm

_AGAIN = "Results are being worked out again."


@require_http_methods(["GET", "HEAD", "POST"])
def welcome(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    form = WelcomeForm(person, request.POST or None)
    if "later" not in request.POST and not form.is_valid():
        return render(request, "people/welcome.html", {"form": form})
    with changes.locked(person):
        if "later" not in request.POST:
            changes.change_profile(person, person, form.changes())
            if mass_kg := form.new_mass_kg():
                changes.set_mass(person, person, person.today(), mass_kg)
            person.mass_unit = form.cleaned_data["mass_unit"]
        person.welcomed = True
        person.save(update_fields=["mass_unit", "welcomed"])
    return redirect("welcome-sensors")


@require_safe
def sensors(request: HttpRequest) -> HttpResponse:
    devices = signed_in(request).tokens.filter(revoked_at=None).exclude(placement="")
    return render(request, "people/sensors.html", {"paired": set(devices.values_list("placement", flat=True))})


@require_http_methods(["GET", "HEAD", "POST"])
def profile(request: HttpRequest, name: str) -> HttpResponse:
    viewer = signed_in(request)
    person = open_person(viewer, name, "viewed your profile")
    form = ProfileForm(person, request.POST or None, own=viewer == person)
    if not form.is_valid():
        return _page(request, name, person, form=form)
    changed = changes.change_profile(viewer, person, form.changes())
    messages.success(request, f"The profile is saved. {_AGAIN}" if changed else "Nothing was changed.")
    return redirect("profile", name)


@require_http_methods(["GET", "HEAD", "POST"])
def add_mass(request: HttpRequest, name: str) -> HttpResponse:
    viewer = signed_in(request)
    person = open_person(viewer, name, "viewed your profile")
    if request.method != "POST":  # A refused form leaves the browser at this address.
        return redirect("profile", name)
    form = MassForm(person, viewer.mass_unit, request.POST)
    if not form.is_valid():
        return _page(request, name, person, mass_form=form)
    changes.set_mass(viewer, person, form.cleaned_data["since"], form.cleaned_data["mass"])
    messages.success(request, f"The body mass is saved. {_AGAIN}")
    return redirect("profile", name)


@require_POST
def remove_mass(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    viewer = signed_in(request)
    person = open_person(viewer, name, "viewed your profile")
    try:
        changes.remove_mass(viewer, person, pk)
    except ValidationError as error:
        messages.error(request, error.messages[0])
    else:
        messages.success(request, f"The body mass is removed. {_AGAIN}")
    return redirect("profile", name)


def _page(
    request: HttpRequest, name: str, person: User, form: ProfileForm | None = None, mass_form: MassForm | None = None
) -> HttpResponse:
    viewer = signed_in(request)
    context = {
        "person": person,
        "name": name,
        "own": viewer == person,
        "form": form or ProfileForm(person, own=viewer == person),
        "mass_form": mass_form or MassForm(person, viewer.mass_unit),
        "masses": person.masses.order_by("-since"),
    }
    return render(request, "people/profile.html", context)
