import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("datasets", "0001_initial"),
        ("experiments", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attempt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60)),
                ("text", models.CharField(max_length=200)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("judgement", models.JSONField()),
                ("expected", models.FloatField(null=True)),
                ("hint", models.TextField()),
                ("is_right", models.BooleanField()),
                ("counts", models.BooleanField()),
                (
                    "author",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="attempts", to="datasets.sheet"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField(default=1)),
                ("submitted_at", models.DateTimeField()),
                ("receipt", models.CharField(max_length=20)),
                ("format", models.PositiveSmallIntegerField(default=1)),
                ("layout", models.PositiveIntegerField(default=0)),
                ("language", models.CharField(default="en", max_length=10)),
                ("cells", models.JSONField()),
                ("shared_cells", models.JSONField()),
                ("results", models.JSONField()),
                ("report", models.JSONField()),
                ("concealed_report", models.JSONField(null=True)),
                ("worksheet", models.TextField()),
                ("authors", models.ManyToManyField(related_name="submissions", to=settings.AUTH_USER_MODEL)),
                (
                    "sheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="submissions", to="datasets.sheet"
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="experiments.version"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("sheet", "number"), name="one_submission_per_number")],
            },
        ),
    ]
