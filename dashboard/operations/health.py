"""Whether the site can do its work."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from dashboard.operations.facts import queues
from ingestion.models import Job


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """With `?web` only the database is asked: uploads are taken with no broker and no worker."""
    try:
        Job.objects.exists()
        stuck = [] if "web" in request.GET else [queue.kind for queue in queues() if queue.stuck]
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    if stuck:
        return JsonResponse({"status": "a queue is stuck", "stuck": stuck}, status=503)
    return JsonResponse({"status": "ok"})
