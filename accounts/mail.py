"""The little mail that the site sends. It holds links, and never health data."""

import logging
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def has_server() -> bool:
    return bool(settings.EMAIL_HOST)


def is_printed() -> bool:
    """Not in production, where the console is a log."""
    return not has_server() and not settings.ACTIDOTE_PRODUCTION


def send(template: str, to: str, **context: Any) -> bool:
    """Says whether it went. The template's first line is the subject."""
    if not (has_server() or is_printed()):
        return False
    on_one_line = {key: " ".join(str(value).split()) for key, value in context.items()}
    subject, _, body = render_to_string(f"account/mail/{template}.txt", on_one_line).strip().partition("\n")
    try:
        EmailMessage(subject, body.strip() + "\n", to=[to]).send()
    except (OSError, ValueError) as error:  # Its message may quote the mail, and so the link.
        logger.error("The mail server took no mail (%s). Check the ACTIDOTE_MAIL settings.", type(error).__name__)
        return False
    return True
