from registry.models import RiskMatrix
from registry.services.core.verification import verify_audit
from tests.support.guards import without_guards


def test_a_sites_first_matrix_is_verified_and_none_can_be_slipped_in(transactional_db):
    assert verify_audit().faults == []
    first = RiskMatrix.objects.get()
    RiskMatrix.objects.create(site=first.site, version=2, definition=first.definition)
    with without_guards():
        RiskMatrix.objects.filter(pk=first.pk).update(definition={})
    assert [fault[:9] for fault in verify_audit().faults] == ["Version 1", "Version 2"]
