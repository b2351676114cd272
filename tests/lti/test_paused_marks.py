from django.utils import timezone

from apps.lti import marks
from apps.outbox.models import Delivery
from apps.outbox.pausing import pause, resume
from apps.outbox.services import deliver_due
from tests import factories
from tests.lti.test_marks import pair, release  # noqa: F401 - a fixture.


def test_a_queued_mark_waits_after_a_restore_and_gives_way_to_its_correction(platform, pair, later):  # noqa: F811
    release(pair, share=0.9)
    factories.mark(pair.submission, pair.instructor, share=0.5)
    marks._comparison.send(Delivery.objects.get(kind="comparison"))
    assert Delivery.objects.filter(kind="mark").count() == 2
    pause(timezone.now())
    platform.asked.clear()
    factories.mark(pair.submission, pair.instructor, share=1)
    later(days=5)
    deliver_due()
    assert (platform.marks(), platform.asked) == ({"olga": 9, "pau": 9}, [])
    resume(drops_old_mail=True)
    deliver_due()
    assert (platform.marks(), platform.asked.count("POST /columns/1/scores")) == ({"olga": 10, "pau": 10}, 2)
