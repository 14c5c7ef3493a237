"""Who paired a device used to be written only in the person's log, just after its token was made."""

from datetime import timedelta
from typing import Any

from django.db import migrations
from django.utils import timezone

_LOGGED_WITHIN = timedelta(minutes=1)


def read_the_log(apps: Any, schema_editor: Any) -> None:
    Access, Share, Token = (apps.get_model("accounts", name) for name in ("Access", "Share", "Token"))
    for entry in Access.objects.filter(what__startswith="paired a device").iterator():
        made = Token.objects.filter(person=entry.person_id, created_at__range=(entry.at - _LOGGED_WITHIN, entry.at))
        token = made.exclude(placement="").order_by("created_at").last()
        if token is None or token.revoked_at:
            continue
        token.paired_by_id = entry.viewer_id
        shares = Share.objects.filter(person=entry.person_id, clinician=entry.viewer_id, withdrawn_at=None)
        if not shares.filter(clinician__is_active=True).exists():
            token.revoked_at, token.in_question = timezone.now(), True
        token.save()


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_paired_by")]
    operations = [migrations.RunPython(read_the_log, migrations.RunPython.noop)]
