from django.db import migrations, models


def shout(apps, _editor):
    apps.get_model("specimen", "Thing").objects.update(title=models.functions.Upper("title"))


class Migration(migrations.Migration):
    dependencies = [("specimen", "0001_initial")]
    operations = [migrations.RenameField("Thing", "text", "title"), migrations.RunPython(shout)]
