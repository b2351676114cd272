from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("datasets", "0004_remove_extensions")]

    operations = [migrations.AddField("edit", "merges", models.PositiveIntegerField(null=True))]
