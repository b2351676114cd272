import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0002_term"),
        ("datasets", "0001_initial"),
        ("experiments", "0002_term"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="sheet",
            name="one_sheet_per_team",
        ),
        migrations.AddField(
            model_name="sheet",
            name="author",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="individual_reports",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="sheet",
            name="has_individual_reports",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="sheet",
            name="section",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="courses.section"
            ),
        ),
        migrations.AddField(model_name="sheet", name="takes_latecomers", field=models.BooleanField(default=True)),
        migrations.AddField(
            model_name="sheet",
            name="is_begun",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="sheet",
            name="is_lateness_waived",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="sheet",
            name="members",
            field=models.ManyToManyField(related_name="sheets", to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name="sheet",
            name="readings",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="reports", to="datasets.sheet"
            ),
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_begun", False), ("readings", None)),
                fields=("assignment", "team"),
                name="one_fresh_sheet_per_team",
            ),
        ),
        migrations.AddConstraint(
            model_name="sheet",
            constraint=models.UniqueConstraint(fields=("assignment", "author"), name="one_report_per_author"),
        ),
    ]
