from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("courses", "0003_groups_become_sections")]
    operations = [
        migrations.RemoveField("team", "group"),
        migrations.RemoveField("expected", "group"),
        migrations.RemoveField("expected", "team"),
        migrations.RenameField("expected", "listed_team", "team"),
    ]
