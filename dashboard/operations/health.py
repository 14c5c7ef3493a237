"""Whether this web process can do its work."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from ingestion.models import Job


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Only the database is asked: uploads are taken without a broker."""
    try:
        Job.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})
