import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_chair"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="in_question",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="token",
            name="paired_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="paired_tokens",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
