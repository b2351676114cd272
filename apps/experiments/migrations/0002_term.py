import datetime
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="assignment",
            options={"ordering": ["position", "due_at", "pk"]},
        ),
        migrations.AddField(
            model_name="assignment",
            name="closes_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="closes"),
        ),
        migrations.AddField(
            model_name="assignment",
            name="closes_days_after",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(365)],
                verbose_name="closes, days after the lab",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="due_days_after",
            field=models.PositiveSmallIntegerField(
                default=7,
                validators=[django.core.validators.MaxValueValidator(365)],
                verbose_name="report due, days after the lab",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="due_time",
            field=models.TimeField(default=datetime.time(23, 59), verbose_name="at this time of day"),
        ),
        migrations.AddField(
            model_name="assignment",
            name="has_individual_reports",
            field=models.BooleanField(default=False, verbose_name="each student writes a report of their own"),
        ),
        migrations.AddField(
            model_name="assignment",
            name="opens_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="opens"),
        ),
        migrations.AddField(
            model_name="assignment",
            name="opens_days_before",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[django.core.validators.MaxValueValidator(365)],
                verbose_name="opens, days before the lab",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="position",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="assignment",
            name="prelab_due_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="pre-lab questions due"),
        ),
        migrations.AddField(
            model_name="assignment",
            name="prelab_hours_before",
            field=models.PositiveSmallIntegerField(
                default=0,
                validators=[django.core.validators.MaxValueValidator(720)],
                verbose_name="pre-lab questions due, hours before the lab",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="requires_prelab",
            field=models.BooleanField(
                default=False, verbose_name="pre-lab questions must be handed in before measuring"
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="state",
            field=models.CharField(
                choices=[("draft", "Draft"), ("published", "Published"), ("archived", "Archived")],
                default="published",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="stations",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="assignment",
            name="takes_pdf",
            field=models.BooleanField(
                default=False, verbose_name="reports are written elsewhere, and handed in as PDF"
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="weight",
            field=models.DecimalField(
                decimal_places=2,
                default=Decimal("1"),
                max_digits=6,
                validators=[django.core.validators.MinValueValidator(0)],
            ),
        ),
        migrations.CreateModel(
            name="Handout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150)),
                ("description", models.CharField(blank=True, max_length=300)),
                ("media_type", models.CharField(blank=True, max_length=40)),
                ("content", models.BinaryField()),
                ("size", models.PositiveIntegerField()),
                (
                    "assignment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="handouts",
                        to="experiments.assignment",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
