"""What a course and a student gather from a learning platform, the API and the queue, without any server."""

from decimal import Decimal

from django.utils import timezone

from apps.api.services import make_token
from apps.lti.claims import Message
from apps.lti.models import Platform
from apps.lti.people import enrol
from apps.outbox.models import Delivery

URL = "https://platform.example"


def on_campus(assignment, student):
    """Returns the student's last launch."""
    urls = {f"{name}_url": f"{URL}/{name}" for name in ("login", "keys", "token")}
    platform = Platform.objects.create(name="Demo platform", issuer=URL, client_id="1", addresses=[URL], **urls)
    context = platform.contexts.create(
        deployment="1", key="c", title="Simulated course", course=assignment.course, members_url=f"{URL}/members"
    )
    context.links.create(key="l", title=f"Resit of {student.name}", assignment=assignment)
    person = student.lti_people.create(issuer=URL, subject="subject-8153")
    column, mark = context.columns.create(assignment=assignment, url=f"{URL}/1"), Decimal("6.25")
    column.sent_marks.create(
        user=student, subject=person.subject, mark=mark, out_of=10, is_confirmed=True, sent_at=timezone.now()
    )
    make_token(student, "Bench logger", 30, True)
    held_up = {"due_at": None, "reason": "The mail server refused it.", "answer": f"550 {student.email}"}
    Delivery.objects.create(kind="review", key="1", course=assignment.course, user=student, about="A lab", **held_up)
    said = {
        "name": student.name,
        "surname": "",
        "email": student.email,
        "subject": person.subject,
        "roles": ["Learner"],
    }
    message = Message(kind="LtiResourceLinkRequest", deployment="1", context="c", link="l", **said)
    enrol(context, person, message)
    return platform.launches.create(nonce="n", subject=person.subject, message=message.model_dump())
