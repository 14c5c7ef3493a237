from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workbench", "0001_initial")]

    operations = [migrations.AddField(model_name="calibration", name="methods", field=models.JSONField(null=True))]
