import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AssistantInvitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("token_hash", models.CharField(max_length=64, unique=True)),
                ("note", models.CharField(max_length=150)),
                ("sees_all_sections", models.BooleanField(default=False)),
                ("expires_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="FormerStudent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("student_id", models.CharField(blank=True, max_length=60)),
                ("surname", models.CharField(blank=True, max_length=150)),
                ("platform_ids", models.JSONField(blank=True, default=dict)),
                ("left_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("first_lab_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="expected",
            name="one_listing_per_address",
        ),
        migrations.AddField(
            model_name="course",
            name="drop_lowest",
            field=models.PositiveSmallIntegerField(
                default=0, validators=[django.core.validators.MaxValueValidator(100)]
            ),
        ),
        migrations.AddField(
            model_name="course",
            name="late_cutoff_days",
            field=models.PositiveSmallIntegerField(
                blank=True, null=True, validators=[django.core.validators.MaxValueValidator(365)]
            ),
        ),
        migrations.AddField(
            model_name="course",
            name="late_grace_minutes",
            field=models.PositiveIntegerField(default=0, validators=[django.core.validators.MaxValueValidator(525600)]),
        ),
        migrations.AddField(
            model_name="course",
            name="late_percent_a_day",
            field=models.DecimalField(
                decimal_places=2,
                default=0,
                max_digits=5,
                validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)],
            ),
        ),
        migrations.AddField(
            model_name="expected",
            name="listed_team",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="expected", to="courses.team"
            ),
        ),
        migrations.AddField(
            model_name="expected",
            name="platform_ids",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="expected",
            name="surname",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AddField(
            model_name="membership", name="listed_name", field=models.CharField(blank=True, max_length=150)
        ),
        migrations.AddField(
            model_name="membership",
            name="platform_ids",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="membership",
            name="sees_all_sections",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="surname",
            field=models.CharField(blank=True, max_length=150),
        ),
        migrations.AlterField(
            model_name="expected",
            name="email",
            field=models.EmailField(blank=True, max_length=254),
        ),
        migrations.AlterField(
            model_name="team",
            name="listed_as",
            field=models.CharField(blank=True, max_length=170),
        ),
        migrations.AddField(
            model_name="assistantinvitation",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="assistant_invitations", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="formerstudent",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="former_students", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="formerstudent",
            name="team",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="courses.team"
            ),
        ),
        migrations.AddField(
            model_name="formerstudent",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="section",
            name="course",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="sections", to="courses.course"
            ),
        ),
        migrations.AddField(
            model_name="formerstudent",
            name="section",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="courses.section"
            ),
        ),
        migrations.AddField(
            model_name="assistantinvitation",
            name="sections",
            field=models.ManyToManyField(related_name="invitations", to="courses.section"),
        ),
        migrations.AddField(
            model_name="expected",
            name="section",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="expected", to="courses.section"
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="assisted_sections",
            field=models.ManyToManyField(related_name="assistants", to="courses.section"),
        ),
        migrations.AddField(
            model_name="membership",
            name="section",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="students", to="courses.section"
            ),
        ),
        migrations.AddField(
            model_name="team",
            name="section",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="teams", to="courses.section"
            ),
        ),
        migrations.AddConstraint(
            model_name="expected",
            constraint=models.UniqueConstraint(
                condition=models.Q(("email", ""), _negated=True),
                fields=("course", "email"),
                name="one_listing_per_given_address",
            ),
        ),
        migrations.AddConstraint(
            model_name="section",
            constraint=models.UniqueConstraint(fields=("course", "name"), name="one_section_per_name"),
        ),
        migrations.AddConstraint(
            model_name="formerstudent",
            constraint=models.UniqueConstraint(fields=("course", "user"), name="one_former_place_per_course"),
        ),
    ]
