import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Day",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("start_s", models.BigIntegerField()),
                ("end_s", models.BigIntegerField()),
                ("valid", models.BooleanField()),
                ("worn_minutes", models.FloatField()),
                ("moderate_minutes", models.FloatField()),
                ("vigorous_minutes", models.FloatField()),
                ("sci_moderate_minutes", models.FloatField()),
                ("pushes", models.PositiveIntegerField()),
                ("summary_version", models.PositiveSmallIntegerField(default=1)),
                ("summary", models.JSONField()),
                ("updated_at", models.DateTimeField(auto_now=True)),
                (
                    "person",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="days",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SensedDay",
            fields=[
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="sensed",
                        serialize=False,
                        to="analytics.day",
                    ),
                ),
                ("setup", models.CharField(max_length=32)),
                ("timeline", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="EvidenceTile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_s", models.BigIntegerField()),
                ("setup", models.CharField(max_length=32)),
                ("written_at", models.DateTimeField(auto_now=True, db_index=True)),
                ("evidence", models.BinaryField()),
                (
                    "person",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SelfReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start_s", models.BigIntegerField()),
                ("end_s", models.BigIntegerField()),
                ("code", models.CharField(max_length=12)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "person",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="self_reports",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="day",
            index=models.Index(
                fields=[
                    "person",
                    "date",
                    "valid",
                    "worn_minutes",
                    "moderate_minutes",
                    "vigorous_minutes",
                    "sci_moderate_minutes",
                    "pushes",
                ],
                name="days_for_lists",
            ),
        ),
        migrations.AddConstraint(
            model_name="day",
            constraint=models.UniqueConstraint(fields=("person", "date"), name="one_day_a_date"),
        ),
        migrations.AddConstraint(
            model_name="evidencetile",
            constraint=models.UniqueConstraint(fields=("person", "start_s", "setup"), name="one_tile_a_setup"),
        ),
    ]
