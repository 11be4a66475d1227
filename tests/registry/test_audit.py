import threading
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from django.db import IntegrityError, connection, transaction

from registry.matrix import default_matrix
from registry.models import AuditEntry, Hazard, Revision, RiskMatrix
from registry.models.reviews import Evidence, EvidenceContent
from registry.services.accounts import tokens, users
from registry.services.base import audit
from registry.services.base.errors import Stale
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites, verification
from registry.services.core.matrices import set_matrix
from registry.services.core.verification import verify_audit
from registry.services.reviews import attachments
from tests.registry.helpers import bowtie, fetch, member, parsed, revise, store
from tests.support.guards import without_guards

pytestmark = pytest.mark.django_db


@pytest.fixture
def history():
    # Numbers and an order of keys that JSONB would not give back.
    store(bowtie(pfd=1e-07, frequency=1e15, name="Depósito ñ 🔥"))
    revise(bowtie(pfd=1e-20), reason="Über")
    matrix = default_matrix().model_dump(mode="json")
    matrix["likelihoods"][1]["upper_limit"] = 1e15
    set_matrix(SYSTEM, sites.default_site(), matrix)
    sites.create_area(SYSTEM, sites.default_site(), name="Tanks")


@pytest.fixture
def unguarded():
    with without_guards():
        yield
        if connection.vendor == "postgresql":
            connection.check_constraints()


def entry(sequence):
    return AuditEntry.objects.filter(sequence=sequence)


def swap_entries():
    for old, new in ((2, 99), (3, 2), (99, 3)):
        entry(old).update(sequence=new)


def forge_entry():
    forged = entry(1).get()
    forged.reason = "forged"
    entry(1).update(reason="forged", hash=forged.compute_hash())


def forge_revision():
    forged = Revision.objects.get(number=1)
    forged.text = "{}"
    Revision.objects.filter(number=1).update(text="{}", hash=forged.compute_hash())


def test_an_untouched_log_is_whole(history):
    verdict = verify_audit()
    assert (verdict.faults, verdict.entries, verdict.revisions) == ([], 4, 2)


@pytest.mark.parametrize("model", [AuditEntry, Revision, RiskMatrix])
@pytest.mark.parametrize("statement", ["UPDATE {table} SET {key} = {key}", "DELETE FROM {table}"])
def test_the_database_refuses_changes(history, model, statement):
    sql = statement.format(table=model._meta.db_table, key=model._meta.pk.column)
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(sql)


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda: entry(2).update(actor_name="someone"), "Entry 2 was altered"),
        (lambda: entry(1).update(after_text="not json"), "Entry 1 was altered"),
        (lambda: entry(3).delete(), "Entries 3 to 3 are missing"),
        (swap_entries, "Entry 2 was altered or moved"),
        (forge_entry, "Entry 2 does not follow"),
        (forge_revision, "Revision 1 of H was altered"),
        (lambda: Revision.objects.update(reason="other"), "Revision 2 of H was altered"),
        (lambda: Revision.objects.filter(number=1).delete(), "Revision 1 of H is missing"),
        (lambda: AuditEntry.objects.filter(sequence__gt=1).delete(), "no sound audit entry"),
        (lambda: Hazard.objects.update(revision_number=1), "latest revision"),
        (lambda: RiskMatrix.objects.filter(version=2).update(definition={}), "matrix of main"),
    ],
)
def test_tampering_is_found(unguarded, history, tamper, fault):
    tamper()
    assert fault in "\n".join(verify_audit().faults)


def test_a_cut_off_tail_is_found_with_a_head_kept_elsewhere(unguarded, history):
    older, head = entry(2).get().hash, audit.head()[1]
    entry(4).delete()
    assert verify_audit(older).faults == []
    assert "cut off" in verify_audit(head).faults[0]


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda: EvidenceContent.objects.update(data=b"Failed"), "(test.txt) was altered"),
        (lambda: Evidence.objects.update(name="other.txt"), "(test.txt) was altered"),
        (lambda: Evidence.objects.all().delete(), "(test.txt) was altered or removed"),
        (lambda: AuditEntry.objects.filter(action="evidence.added").delete(), "no sound audit"),
    ],
)
def test_a_changed_attachment_is_found(unguarded, tamper, fault):
    barrier = store(bowtie()).own_barriers.get()
    attachments.add_evidence(SYSTEM, barrier, BytesIO(b"Passed"), "test.txt")
    assert verify_audit().faults == []
    tamper()
    assert fault in "\n".join(verify_audit().faults)


def test_faults_are_found_across_the_pages_of_a_long_log(unguarded, history, monkeypatch):
    monkeypatch.setattr(verification, "ENTRIES_PER_QUERY", 2)
    assert (verify_audit().faults, verify_audit().entries) == ([], 4)
    forged = entry(2).get()
    forged.reason = "forged"
    entry(2).update(reason="forged", hash=forged.compute_hash())
    assert verify_audit().faults == ["Entry 3 does not follow the entry before it."]


def test_a_revision_is_logged_with_what_changed():
    store(bowtie())
    revise(bowtie(pfd=0.1), member("engineer"), reason="Failed its test")
    logged = fetch().history.first()
    assert (logged.actor_name, logged.reason) == ("engineer", "Failed its test")
    assert logged.after["changes"] == [{"code": "B", "field": "pfd", "before": 0.01, "after": 0.1}]


def test_accounts_are_logged_without_their_secrets():
    user = users.create_user(SYSTEM, username="planner", password="first-secret-phrase")
    users.set_password(user, user, "second-secret-phrase")
    users.set_role(SYSTEM, user, sites.default_site(), "viewer")
    token, secret = tokens.create_token(user, user, name="CI")
    tokens.revoke_token(user, token)
    users.update_user(SYSTEM, user, is_active=False)
    assert [e.action for e in AuditEntry.objects.order_by("sequence")] == [
        *("user.created", "user.password_changed", "role.changed"),
        *("token.created", "token.revoked", "user.updated"),
    ]
    logged = str(list(AuditEntry.objects.values()))
    for hidden in ("secret-phrase", user.password, secret, token.digest, token.token_key):
        assert hidden not in logged


@pytest.mark.django_db(transaction=True)
def test_concurrent_writers_keep_the_chain_whole_and_lose_no_update():
    hazard = store(bowtie())
    start = threading.Barrier(6)

    def write(number):
        start.wait()
        try:
            for step in range(3):
                store(bowtie(f"W{number}-{step}", shared=True))
            document = parsed(bowtie(pfd=(number + 1) / 10))
            return bool(hazards.replace_document(SYSTEM, hazard, document, expected_revision=1))
        except Stale:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert sum(pool.map(write, range(6))) == 1
    verdict = verify_audit()
    assert (verdict.faults, verdict.revisions) == ([], 20)
