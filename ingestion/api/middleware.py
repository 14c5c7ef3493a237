"""An address under /api/ that leads nowhere is answered as every other error of the API is."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse


def unknown_routes(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 404 and request.resolver_match is None and request.path_info.startswith("/api/"):
            return JsonResponse({"detail": "The API has no such address. /api/v1/docs/ lists them."}, status=404)
        return response

    return respond
