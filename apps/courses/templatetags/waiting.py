from django import template

from apps.courses.claims import claims_seen_by
from apps.courses.models import Membership
from apps.courses.selectors import waiting_students

register = template.Library()


@register.simple_tag
def waiting_for(member: Membership) -> int:
    """Count the students whom this member of staff could confirm."""
    if not member.is_staff:
        return 0
    return waiting_students(member.course).count() if member.sees_everyone else len(claims_seen_by(member))
