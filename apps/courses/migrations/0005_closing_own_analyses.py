from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("courses", "0004_remove_groups"),
    ]

    operations = [
        migrations.AddField(
            model_name="course",
            name="closes_own_analyses",
            field=models.BooleanField(default=False, verbose_name="close own analyses while results are hidden"),
        ),
    ]
