"""The audit log."""

from django.db.models import QuerySet
from rest_framework import serializers

from registry.api.base import ListView, code_of
from registry.api.documents import PartOfHazard
from registry.api.filters import AuditFilter
from registry.api.schema import json_field
from registry.models import AuditEntry
from registry.services.base.permissions import visible_audit_entries


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    actor = serializers.CharField(source="actor_name")
    site = code_of(allow_null=True)
    hazard = code_of(allow_null=True)
    before = json_field({"type": ["object", "null"]})
    after = json_field({"type": ["object", "null"]})

    class Meta:
        model = AuditEntry
        fields = (
            *("sequence", "at", "actor", "token_name", "action", "object_type", "object_id"),
            *("site", "hazard", "before", "after", "reason", "request_id", "previous_hash", "hash"),
        )
        read_only_fields = fields


class AuditList(ListView):
    """The audit log, newest first."""

    queryset = AuditEntry.objects.none()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return visible_audit_entries(self.actor).select_related("site", "hazard")


class HazardHistory(PartOfHazard):
    """A hazard's audit entries, newest first."""

    queryset = AuditEntry.objects.select_related("site", "hazard")
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter
