"""A request that only reads asks once for the user's roles. Nothing else relies on that answer."""

import pytest

from registry.models import Hazard, Membership
from registry.services.base.errors import Forbidden
from registry.services.base.permissions import Right, can, sites_for, visible
from registry.services.base.read_cache import caching_reads
from registry.services.core.hazards import update_hazard
from tests.web.plant import member, simple, store

pytestmark = pytest.mark.django_db


def test_all_rights_take_one_query_and_a_write_reads_them_afresh(django_assert_num_queries):
    hazard = store(simple("A"), solve=False)
    user, site = member("engineer"), hazard.site
    with caching_reads():
        with django_assert_num_queries(1):
            assert can(user, Right.EDIT, site)
            assert not can(user, Right.APPROVE, site)
            assert list(sites_for(user)) == [site]
            assert not visible(user, Hazard.objects.all(), Right.AUDIT).exists()
        Membership.objects.filter(user=user).update(role="viewer")
        with pytest.raises(Forbidden):
            update_hazard(user, hazard, status="retired")
        assert not can(user, Right.EDIT, site)


def test_a_lost_role_counts_from_the_next_request(client):
    store(simple("A"), solve=False)
    client.force_login(user := member("viewer"))
    assert client.get("/api/v1/hazards/A/").status_code == 200
    Membership.objects.filter(user=user).delete()
    assert client.get("/api/v1/hazards/A/").status_code == 404
