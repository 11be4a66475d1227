"""The shortcuts of long lists give what the plain query gives."""

import pytest
from django import forms
from django.db import connection, transaction
from django.test.html import parse_html
from django.test.utils import CaptureQueriesContext

from registry.listing import paging
from registry.models import AuditEntry
from registry.services.accounts import users
from registry.services.base import audit
from registry.services.base.permissions import SYSTEM, visible_audit_entries
from registry.services.core import sites
from registry.widgets import LongSelect
from tests.web.plant import member

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def every_log_is_long(monkeypatch):
    monkeypatch.setattr(paging, "LONG_LOG", 0)
    monkeypatch.setattr(paging, "_cached_counts", {})


def log(count, action="area.updated", site=None):
    for number in range(count):
        audit.record(SYSTEM, action, number, site=site or sites.default_site())


def test_only_new_entries_are_counted_again():
    entries = AuditEntry.objects.filter(action="area.updated")
    log(3)
    assert paging.count_entries(entries) == 3
    log(2)
    log(4, "area.created")
    with CaptureQueriesContext(connection) as queries:
        assert paging.count_entries(entries) == 5
    assert '"sequence" BETWEEN 4 AND 9' in queries[-1]["sql"]
    assert paging.count_entries(entries) == 5
    assert paging.count_entries(entries.none()) == 0


def test_a_count_is_not_carried_over_to_another_history():
    entries = AuditEntry.objects.filter(action="area.updated")
    with transaction.atomic():
        log(3)
        assert paging.count_entries(entries) == 3
        transaction.set_rollback(True)
    log(5, "area.created")
    assert paging.count_entries(entries) == 0


def test_a_count_follows_a_change_of_role():
    manager = member("safety_manager")
    other = sites.create_site(SYSTEM, code="other", name="Other")
    log(3, site=other)
    counts = []
    for role in (None, "safety_manager", "viewer"):
        users.set_role(SYSTEM, manager, other, role)
        entries = visible_audit_entries(manager)
        counts.append(paging.count_entries(entries))
        assert counts[-1] == entries.count()
    assert counts[0] == counts[2] < counts[1]


@pytest.mark.parametrize("order", [(), ("sequence",), ("-object_id", "pk")])
def test_the_pages_hold_every_row_once_and_in_order(order):
    log(7)
    log(2, "area.created")
    log(4)
    entries = AuditEntry.objects.filter(action="area.updated")
    entries = entries.order_by(*order) if order else entries
    assert [row for page in paging.KeyPaginator(entries, 3) for row in page] == list(entries)


@pytest.mark.parametrize("value", [None, "", 2, "2", '"><b>', "absent"])
def test_a_long_select_is_djangos_select(value):
    choices = [("", "All"), (2, "<script>&'"), ('"><b>', "Odd")]
    ours, usual = (
        kind({"class": 'a"b'}, choices).render("area", value, {"id": "x", "required": True})
        for kind in (LongSelect, forms.Select)
    )
    assert parse_html(ours) == parse_html(usual)
