from django.db import models

from apps.accounts.models import User
from apps.experiments.models import Assignment


class PrelabResponse(models.Model):
    """What one student handed in. Its points are worked out whenever they are needed."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="prelab_responses")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    # By question: the text as typed, and the part of its points that a marker gave, which overrides the automatic one.
    answers = models.JSONField(default=dict)
    shares = models.JSONField(default=dict)
    handed_in_at = models.DateTimeField()
    # The student's deadline at that time. A change of team neither makes them late nor reopens marked answers.
    due_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["assignment", "user"], name="one_response_per_student")]

    def __str__(self) -> str:
        return f"{self.user}: {self.assignment}"
