import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("experiments", "0002_term"),
        ("results", "0002_term"),
        ("reviews", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Absence",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("is_excused", models.BooleanField()),
                ("at", models.DateTimeField(auto_now=True)),
            ],
        ),
        migrations.CreateModel(
            name="RemarkRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("reason", models.TextField()),
                ("asked_at", models.DateTimeField(auto_now_add=True)),
                ("reply", models.TextField(blank=True)),
                ("replied_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="comment",
            name="occurrence",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="comment",
            name="quote",
            field=models.CharField(blank=True, max_length=1000),
        ),
        migrations.AddField(
            model_name="ownmark",
            name="fixed",
            field=models.DecimalField(decimal_places=2, max_digits=8, null=True),
        ),
        migrations.AddField(
            model_name="presence",
            name="visit",
            field=models.CharField(blank=True, max_length=32),
        ),
        migrations.AddField(
            model_name="review",
            name="picks",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="review",
            name="set_aside",
            field=models.JSONField(default=list),
        ),
        migrations.AlterField(
            model_name="markchange",
            name="kind",
            field=models.CharField(
                choices=[
                    ("item", "Item"),
                    ("mark", "Mark"),
                    ("rubric", "Rubric"),
                    ("own", "Own"),
                    ("released", "Released"),
                    ("returned", "Returned"),
                    ("withdrawn", "Withdrawn"),
                    ("waived", "Waived"),
                    ("unwaived", "Unwaived"),
                    ("added", "Added"),
                    ("removed", "Removed"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="presence",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddConstraint(
            model_name="presence",
            constraint=models.UniqueConstraint(fields=("submission", "user"), name="one_presence_per_marker"),
        ),
        migrations.AddField(
            model_name="absence",
            name="assignment",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="absences", to="experiments.assignment"
            ),
        ),
        migrations.AddField(
            model_name="absence",
            name="by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="absence",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="remarkrequest",
            name="replied_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="remarkrequest",
            name="review",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="remark_requests", to="reviews.review"
            ),
        ),
        migrations.AddField(
            model_name="remarkrequest",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddConstraint(
            model_name="absence",
            constraint=models.UniqueConstraint(fields=("assignment", "user"), name="one_absence_per_student"),
        ),
        migrations.AddConstraint(
            model_name="remarkrequest",
            constraint=models.UniqueConstraint(fields=("review", "user"), name="one_remark_request_per_student"),
        ),
    ]
