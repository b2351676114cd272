import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import apps.timetable.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("courses", "0002_term"),
        ("experiments", "0002_term"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CalendarFeed",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token", models.CharField(default=apps.timetable.models.new_feed_token, max_length=40, unique=True)),
                (
                    "membership",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.membership"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DateException",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("lab_at", models.DateTimeField(blank=True, null=True, verbose_name="lab day")),
                ("opens_at", models.DateTimeField(blank=True, null=True, verbose_name="opens")),
                ("prelab_due_at", models.DateTimeField(blank=True, null=True, verbose_name="pre-lab questions due")),
                ("due_at", models.DateTimeField(blank=True, null=True, verbose_name="due")),
                ("closes_at", models.DateTimeField(blank=True, null=True, verbose_name="closes")),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exceptions",
                        to="experiments.assignment",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.section"
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="courses.team"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("assignment", "section"), name="one_exception_per_section"),
                    models.UniqueConstraint(fields=("assignment", "team"), name="one_exception_per_team"),
                    models.UniqueConstraint(fields=("assignment", "user"), name="one_exception_per_student"),
                ],
            },
        ),
        migrations.CreateModel(
            name="LabDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("starts_at", models.DateTimeField()),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lab_days",
                        to="experiments.assignment",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lab_days",
                        to="courses.section",
                    ),
                ),
                (
                    "team",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lab_days",
                        to="courses.team",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("section", None), ("team", None), _connector="OR"),
                        name="lab_day_of_section_or_team",
                    ),
                    models.UniqueConstraint(fields=("assignment", "section"), name="one_lab_day_per_section"),
                    models.UniqueConstraint(fields=("assignment", "team"), name="one_lab_day_per_team"),
                ],
            },
        ),
    ]
