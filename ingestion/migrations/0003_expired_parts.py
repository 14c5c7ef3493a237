from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ingestion", "0002_faults_and_repairs")]

    operations = [
        migrations.AddField(model_name="part", name="held", field=models.JSONField(null=True)),
        migrations.AddField(model_name="part", name="unworked", field=models.CharField(blank=True, max_length=200)),
        migrations.AddIndex(
            model_name="part",
            index=models.Index(
                condition=models.Q(("unworked", ""), _negated=True), fields=["person"], name="unworked_parts"
            ),
        ),
    ]
