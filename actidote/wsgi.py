"""The web application. Loading it brings the database up to date."""

from django.core.wsgi import get_wsgi_application

from actidote.production import start_service

start_service()

from actidote.bodies import with_bounded_bodies  # noqa: E402 (it needs Django's models)

application = with_bounded_bodies(get_wsgi_application())
