from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("datasets", "0003_record_members"), ("timetable", "0002_extensions_become_exceptions")]
    operations = [migrations.RemoveField("sheet", "extended_to")]
