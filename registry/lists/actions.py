"""Actions."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, username_of
from registry.listing.filters import IdFilter, Ordering, SearchFilterSet
from registry.listing.page_filters import SEARCH_AND_PLACE, Select, Subsets
from registry.lists.risk import RiskRemovedSerializer
from registry.models.actions import Action, ActionStatus, Priority
from registry.models.actions.actions import CLOSED
from registry.services.decisions.reduction import reduction_of

SUBSETS = {
    "": (_("Not closed"), lambda rows: rows.unclosed()),
    "overdue": (_("Overdue"), lambda rows: rows.overdue()),
    "verify": (_("Awaiting verification"), lambda rows: rows.filter(status=ActionStatus.COMPLETED)),
    "unplanned": (
        _("No owner or no date"),
        lambda rows: rows.to_do().exclude(owner__isnull=False, due_date__isnull=False),
    ),
    "closed": (_("Closed"), lambda rows: rows.filter(status__in=CLOSED)),
    "all": (_("All"), lambda rows: rows),
}


class ActionSerializer(serializers.ModelSerializer[Action]):
    site = code_of()
    hazard = code_of(allow_null=True)
    owner = username_of()
    completed_by = username_of()
    verified_by = username_of()
    created_by = serializers.CharField(source="created_by_name", read_only=True)
    overdue = serializers.BooleanField(read_only=True)
    risk_removed = serializers.SerializerMethodField()

    class Meta:
        model = Action
        fields = (
            *("id", "site", "hazard", "barrier", "incident", "title", "description", "status"),
            *("owner", "owner_text", "due_date", "due_text", "overdue", "priority", "work_order"),
            *("scenario", "risk_removed", "evidence", "completed_by", "completed_at"),
            *("verified_by", "verified_at", "status_note"),
            *("source_file", "source_sheet", "source_row"),
            *("created_by", "created_at", "updated_at"),
        )
        read_only_fields = fields

    @extend_schema_field(RiskRemovedSerializer(allow_null=True))
    def get_risk_removed(self, action: Action) -> Any:
        if action.scenario is None:
            return None
        found = reduction_of(self.context["request"].user, action.scenario)
        return RiskRemovedSerializer(found).data


class ActionFilter(SearchFilterSet):
    hazard = filters.CharFilter("hazard__code")
    area = IdFilter("hazard__area")
    barrier = IdFilter()
    incident = IdFilter()
    owner = filters.CharFilter("owner__username")
    status = filters.MultipleChoiceFilter(choices=ActionStatus.choices, distinct=False)
    priority = filters.ChoiceFilter(choices=Priority.choices)
    work_order = filters.CharFilter()
    due_by = filters.DateFilter("due_date", lookup_expr="lte")
    overdue = filters.BooleanFilter(method="late")
    ordering = Ordering("id", "due_date", "created_at", "updated_at")

    def late(self, rows: Any, name: str, value: bool) -> Any:
        return rows.overdue() if value else rows.exclude(pk__in=rows.overdue().values("pk"))

    def mine(self, rows: Any, name: str, value: str) -> Any:
        return rows.filter(owner=self.request.user)


class ActionListing(Listing):
    name = "actions"
    title = _("Actions")
    intro = _(
        "What is to be done, the most pressing first. An action is closed once someone else has "
        "verified it."
    )
    queryset = Action.objects.for_listing().most_urgent_first()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter
    joined_on_page = ("site", "hazard", "barrier", "scenario", "owner")
    page_filters = {
        **SEARCH_AND_PLACE,
        "show": Subsets(_("Show"), SUBSETS),
        "owner": Select(_("Owner"), [("me", _("Me"))], _("Anyone"), method="mine"),
        "priority": _("Priority"),
        "hazard": _("Hazard's code"),
    }
