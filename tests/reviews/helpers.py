from datetime import UTC, date, datetime

from django.test import Client

from registry.models import AuditEntry
from registry.models.reviews import Review
from registry.services.jobs.runner import drain
from registry.services.reviews import approval, checklist, flow
from tests.registry.helpers import bowtie, store

START = datetime(2030, 3, 4, 12, tzinfo=UTC)
TODAY = START.date()
UNTIL = date(2032, 1, 1)
ALL_YES = dict.fromkeys(checklist.QUESTIONS, True)
# With a threat of 0.1 a year and a severity of "high".
PFD = {"acceptable": 1e-5, "tolerable": 1e-3, "intolerable": 0.5}


def of_class(name, code="H", **keys):
    return bowtie(code, pfd=PFD[name], **keys)


def solved(name="tolerable", code="H", **options):
    hazard = store(of_class(name, code), **options)
    drain()
    return hazard


def upcoming(code="H"):
    return Review.objects.get(next_of__code=code)


def causes(code="H"):
    return list(upcoming(code).causes.values_list("kind", flat=True))


def submitted(reviewer, code="H"):
    review = upcoming(code)
    answers = [{"barrier": line.barrier.code} | ALL_YES for line in checklist.checklist_of(review)]
    return flow.submit(reviewer, flow.answer(reviewer, review, answers))


def accept(manager, review, **given):
    given = {"justification": "ALARP.", "accepted_until": UNTIL} | given
    return approval.approve(manager, review, **given)


def entries(action):
    return list(AuditEntry.objects.filter(action=action).order_by("sequence"))


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client
