"""Teams' groups become sections, and the teams that a class list names exist before anyone joins them."""

from typing import Any

from django.db import migrations
from django.db.models import Max


def make_sections(apps: Any, _editor: Any) -> None:
    sections = apps.get_model("courses", "Section").objects
    teams = apps.get_model("courses", "Team").objects

    def section_of(row: Any) -> Any:
        return sections.get_or_create(course_id=row.course_id, name=row.group)[0] if row.group else None

    for team in teams.exclude(group="").order_by("pk"):
        team.section = section_of(team)
        team.save(update_fields=["section"])
        team.memberships.update(section=team.section)
    for listed in apps.get_model("courses", "Expected").objects.order_by("pk"):
        if listed.team:
            of_course, label = teams.filter(course_id=listed.course_id), f"{listed.group}/{listed.team}"
            listed.listed_team = of_course.filter(listed_as=label).first() or teams.create(
                course_id=listed.course_id,
                number=(of_course.aggregate(last=Max("number"))["last"] or 0) + 1,
                listed_as=label,
                section=section_of(listed),
            )
        listed.section = listed.listed_team.section if listed.team else section_of(listed)
        listed.save(update_fields=["listed_team", "section"])
    apps.get_model("courses", "Membership").objects.filter(role="assistant").update(sees_all_sections=True)


class Migration(migrations.Migration):
    dependencies = [("courses", "0002_term")]
    operations = [migrations.RunPython(make_sections)]
