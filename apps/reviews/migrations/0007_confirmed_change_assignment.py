import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0003_clarification"),
        ("reviews", "0006_absences_of_listed_students"),
    ]

    operations = [
        migrations.AddField(
            model_name="confirmedchange",
            name="assignment",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="experiments.assignment"
            ),
        ),
    ]
