"""Uploading files, listing recordings, and deleting one."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from accounts.access import log_access, may_change_recording, open_person, signed_in
from accounts.models import User
from dashboard.collect import recording as one_recording
from dashboard.collect.forms import UploadForm
from dashboard.collect.rows import row_of, rows_of
from ingestion import recordings as changes
from ingestion.jobs import is_outage, log_failure
from ingestion.models import Recording
from ingestion.readers import limits
from ingestion.readers.errors import BadInput, NeedsStart
from ingestion.refusals import storage_refusal
from ingestion.uploads import accept_file

recording = one_recording.recording  # Its earlier home.
_PAGE_SIZE = 20
page_view = require_http_methods(["GET", "HEAD", "POST"])


@dataclass(frozen=True)
class Outcome:
    file: str
    stored: bool
    text: str


@page_view
def recordings(request: HttpRequest, name: str) -> HttpResponse:
    person = open_person(signed_in(request), name, "viewed your recordings")
    with timezone.override(person.zone):
        form = UploadForm(request.POST if request.method == "POST" else None, initial={"timezone": person.timezone})
        files = request.FILES.getlist("files")
        if form.is_valid() and not files:
            form.add_error(None, "Choose at least one file to upload.")
        outcomes = [_take(request, person, file, form.cleaned_data) for file in files] if form.is_valid() else []
        if form.is_bound and request.headers.get("Accept") == "application/json":
            problems = " ".join(str(text) for texts in form.errors.values() for text in texts)
            return JsonResponse(vars(outcomes[0] if outcomes else Outcome("", False, problems)))
        for outcome in outcomes:
            (messages.success if outcome.stored else messages.error)(request, f"{outcome.file}: {outcome.text}")
        if outcomes and all(outcome.stored for outcome in outcomes):
            return redirect("recordings", name)
        page = Paginator(person.recordings.order_by("-pk"), _PAGE_SIZE).get_page(request.GET.get("page"))
        rows = rows_of(list(page))
        context = {"person": person, "name": name, "form": form, "page": page, "rows": rows}
        context |= {"busy": any(row.busy for row in rows), "most_bytes": limits.MAX_UPLOAD_BYTES}
        return render(request, "collect/recordings.html", context)


@page_view
def delete(request: HttpRequest, name: str, pk: int) -> HttpResponse:
    person = open_person(signed_in(request), name, "viewed your recordings")
    found = get_object_or_404(person.recordings, pk=pk)
    if not may_change_recording(signed_in(request), found.person_id, found.uploaded_by_id):
        raise PermissionDenied
    row = row_of(found)
    if request.method != "POST":
        with timezone.override(person.zone):
            return render(request, "collect/delete.html", {"person": person, "name": name, "row": row})
    changes.delete_recording(found)
    log_access(signed_in(request), [person], f"deleted a recording: {row.title}")
    messages.success(request, f"{row.title} is deleted. Its days follow in a moment.")
    return redirect("recordings", name)


def _take(request: HttpRequest, person: User, file: File, given: dict[str, Any]) -> Outcome:
    try:
        stored, is_new = accept_file(person, file, uploaded_by=signed_in(request), **given)
    except NeedsStart as error:
        return Outcome(str(file.name), False, f"{error} Enter it under “Time zone and start”, and upload it again.")
    except BadInput as error:
        return Outcome(str(file.name), False, str(error))
    except Exception as error:
        if not is_outage(error):
            raise
        log_failure("An upload", error)
        text = f"It could not be stored just now. Keep the file, and try again later. {storage_refusal(error)}"
        return Outcome(str(file.name), False, text.strip())
    log_access(signed_in(request), [person], f"uploaded a file: {stored.name}")
    if is_new:
        return Outcome(str(file.name), True, "Uploaded.")
    again = " It is read with this time zone and start." * (stored.state == Recording.State.PROCESSING)
    return Outcome(str(file.name), True, f"Already here, so nothing counts twice.{again}")
