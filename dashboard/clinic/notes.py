"""A clinician's notes. Each is for its author alone, or is shown to the patient and whoever they share with."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.access import log_access, role_required, signed_in
from accounts.models import User
from dashboard.forms import EditForm
from dashboard.models import Note
from dashboard.person.common import Visit, open_visit

LONGEST_CHARACTERS = 5000
_PER_PAGE = 50


class NoteForm(EditForm):
    text = forms.CharField(
        label="Note",
        widget=forms.Textarea(attrs={"rows": 3}),
        error_messages={"required": "Write something first."},
    )
    shown_to_patient = forms.BooleanField(
        label="Show it to the patient", required=False, help_text="Otherwise only you can read it."
    )

    def clean_text(self) -> str:
        """Measured here and not by the browser, which would cut a pasted text short without a word."""
        text: str = self.cleaned_data["text"].replace("\r\n", "\n")
        if len(text) > LONGEST_CHARACTERS:
            raise forms.ValidationError(
                f"This has {len(text):,} characters, and the limit is {LONGEST_CHARACTERS:,}. Split it into two notes."
            )
        return text


def notes_for(viewer: User, person: User) -> QuerySet[Note]:
    return person.notes.filter(Q(shown_to_patient=True) | Q(author=viewer)).select_related("author").order_by("-pk")


@require_http_methods(["GET", "HEAD", "POST"])
def notes(request: HttpRequest, name: str) -> HttpResponse:
    visit, viewer = open_visit(request, name, "viewed your notes"), signed_in(request)
    form = NoteForm(request.POST if request.method == "POST" else None)
    if form.is_bound and visit.own:
        raise PermissionDenied
    if form.is_valid():
        return _save(request, visit, Note(person=visit.person, author=viewer), form)
    page = Paginator(notes_for(viewer, visit.person), _PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "clinic/notes.html", visit.context(form=form, notes=page))


@require_http_methods(["GET", "HEAD", "POST"])
@role_required(User.Role.CLINICIAN)
def edit(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    visit, note = _own_note(request, name, pk)
    initial = {"text": note.text, "shown_to_patient": note.shown_to_patient}
    form = NoteForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        return _save(request, visit, note, form)
    return render(request, "clinic/edit_note.html", visit.context(form=form, note=note))


@require_POST
@role_required(User.Role.CLINICIAN)
def delete(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    visit, note = _own_note(request, name, pk)
    note.delete()
    if note.shown_to_patient:
        log_access(signed_in(request), [visit.person], "took back a note to you")
    messages.success(request, "The note is deleted.")
    return redirect(visit.address("notes"))


def _own_note(request: HttpRequest, name: str, pk: int) -> tuple[Visit, Note]:
    visit = open_visit(request, name, "viewed your notes")
    return visit, get_object_or_404(visit.person.notes, pk=pk, author=signed_in(request))


def _save(request: HttpRequest, visit: Visit, note: Note, form: NoteForm) -> HttpResponse:
    was_shown = note.shown_to_patient
    note.text, note.shown_to_patient = form.cleaned_data["text"], form.cleaned_data["shown_to_patient"]
    note.save()
    if was_shown or note.shown_to_patient:
        what = "wrote you a note" if not was_shown else "changed a note to you"
        log_access(signed_in(request), [visit.person], what if note.shown_to_patient else "took back a note to you")
    messages.success(request, f"Saved. {'The patient' if note.shown_to_patient else 'Only you'} can read it.")
    return redirect(visit.address("notes"))
