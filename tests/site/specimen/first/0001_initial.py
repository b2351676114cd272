from django.db import migrations, models


def add_a_tag(apps, _editor):
    apps.get_model("specimen", "Tag").objects.create()


class Migration(migrations.Migration):
    operations = [
        migrations.CreateModel("Tag", [("id", models.BigAutoField(primary_key=True))]),
        migrations.CreateModel(
            "Thing",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("text", models.TextField(null=True)),
                ("made_at", models.DateTimeField(auto_now_add=True)),
                ("changed_at", models.DateTimeField(auto_now=True)),
                ("day", models.DateField(null=True)),
                ("time", models.TimeField(null=True)),
                ("duration", models.DurationField(null=True)),
                ("amount", models.DecimalField(max_digits=12, decimal_places=4, null=True)),
                ("number", models.FloatField(null=True)),
                ("count", models.BigIntegerField(null=True)),
                ("flag", models.BooleanField(null=True)),
                ("content", models.BinaryField(null=True)),
                ("data", models.JSONField(null=True)),
                ("key", models.UUIDField(null=True)),
                ("parent", models.ForeignKey("specimen.Thing", models.CASCADE, null=True)),
                ("tags", models.ManyToManyField("specimen.Tag")),
            ],
        ),
        migrations.RunPython(add_a_tag),
    ]
