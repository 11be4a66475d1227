"""The register."""

from typing import Any

from django import forms
from django.db.models import Case, Exists, F, OuterRef, Subquery, When
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers

from registry.listing.base import Listing
from registry.listing.fields import code_of, username_of
from registry.listing.filters import IdFilter, Ordering, SearchFilterSet, TagFilter, unchanged
from registry.listing.page_filters import (
    SEARCH_AND_PLACE,
    SearchBox,
    Select,
    Subsets,
    subsets_by_field,
    user_choices,
)
from registry.lists.risk import RiskSerializer
from registry.models import (
    Assessment,
    Hazard,
    HazardStatus,
    RiskClass,
    SolveStatus,
    State,
    User,
)
from registry.models.reviews import Review, Timing
from registry.services.core.queries import filter_hazards

CELL = ("likelihood", "severity", "category")
# What each column of the page sorts by.
SORT_KEYS: dict[str, F | Lower] = {
    "name": Lower("name"),
    "area": F("area__search_text"),
    "owner": Lower("owner__username"),
    "frequency": F("top_frequency"),
    **{state: F("class_rank") for state in State.values},
}


class ReviewSummary(serializers.ModelSerializer[Review]):
    approved_revision = serializers.IntegerField(
        source="previous.revision_number", allow_null=True, default=None
    )
    changed_since_approval = serializers.BooleanField()
    acceptance_expired = serializers.BooleanField()
    timing = serializers.ChoiceField(Timing.choices, allow_null=True)

    class Meta:
        model = Review
        fields = (
            "id",
            "status",
            "due_date",
            "timing",
            "approved_revision",
            "changed_since_approval",
            "acceptance_expired",
        )

    def to_representation(self, instance: Review) -> dict[str, Any]:
        return super().to_representation(instance.with_cached_hazard())


class RiskByStateSerializer(serializers.Serializer[Any]):
    current = RiskSerializer()
    design = RiskSerializer()
    inherent = RiskSerializer()


class HazardSerializer(serializers.ModelSerializer[Hazard]):
    """`solve_status`, `risk_class` and its three marks are those of the current state."""

    site = code_of()
    area_name = serializers.CharField(source="area.name", allow_null=True)
    owner = username_of()
    revision = serializers.IntegerField(source="revision_number")
    solve_status = serializers.ChoiceField(SolveStatus.choices, source="risk.current.status")
    risk_class = serializers.ChoiceField(RiskClass.choices, source="risk.current.risk_class")
    incomplete = serializers.BooleanField(source="risk.current.incomplete")
    bound = serializers.BooleanField(source="risk.current.bound")
    judged = serializers.BooleanField(source="risk.current.judged")
    risk: serializers.Serializer[Any] = RiskByStateSerializer()
    impairments = serializers.ListField(
        source="impairment_ids",
        child=serializers.IntegerField(),
        help_text="Those in the current figures.",
    )
    threat_present = serializers.BooleanField(help_text="An initiator is impaired now.")
    review = ReviewSummary(source="next_review", read_only=True, allow_null=True)

    class Meta:
        model = Hazard
        fields = (
            *("code", "name", "top_event", "site", "area", "area_name", "owner", "status"),
            *("revision", "solve_status", "risk_class", "incomplete", "bound", "judged", "risk"),
            *("impairments", "threat_present", "review", "created_at", "updated_at"),
        )
        read_only_fields = fields


class HazardFilter(SearchFilterSet):
    area = IdFilter()
    owner = filters.CharFilter("owner__username")
    status = filters.ChoiceFilter(choices=HazardStatus.choices)
    solve_status = filters.ChoiceFilter(choices=SolveStatus.choices)
    equipment = TagFilter("equipment_uses__equipment__key", distinct=True)
    barrier = filters.CharFilter("barrier_uses__barrier__code")
    state = filters.ChoiceFilter(
        choices=State.choices,
        method=unchanged,
        label="The state that risk_class, likelihood and severity ask about; current by default.",
    )
    risk_class = filters.ChoiceFilter(choices=RiskClass.choices, method="by_class")
    likelihood = filters.CharFilter(method="by_cell", label="A row of the matrix.")
    severity = filters.CharFilter(method="by_cell", label="A column of the matrix.")
    category = filters.CharFilter(method="by_cell", label="Of the severity; the worst by default.")
    ordering = Ordering(
        "code", "name", "status", "top_frequency", "created_at", "updated_at", risk="risk_rank"
    )

    @property
    def chosen_state(self) -> str:
        return self.form.cleaned_data["state"] or State.CURRENT

    def by_class(self, rows: Any, name: str, value: str) -> Any:
        return filter_hazards(rows, risk_class=value, state=self.chosen_state)

    def by_cell(self, rows: Any, name: str, value: str) -> Any:
        """One outcome must match all that are given, so the first applies them together."""
        cell = {key: values for key in CELL if (values := self.form.cleaned_data.get(key))}
        is_first = name == next(iter(cell))
        return filter_hazards(rows, state=self.chosen_state, **cell) if is_first else rows


def _owners(listing: Listing) -> list[tuple[int, str]]:
    owned = Hazard.objects.filter(site__in=listing.sites, owner=OuterRef("pk"))
    return user_choices(User.objects.filter(Exists(owned)))


class HazardListing(Listing):
    name = "hazards"
    title = _("Risk register")
    queryset = Hazard.objects.for_listing().defer("search_text").worst_first()
    serializer_class = HazardSerializer
    filterset_class = HazardFilter
    page_filters = {
        **SEARCH_AND_PLACE,
        "search": SearchBox(_("Name, code, barrier or tag")),
        "owner": Select(_("Owner"), _owners, field_name="owner"),
        "status": Subsets(
            _("Status"),
            {
                "": (_("Not retired"), lambda rows: rows.in_service()),
                **subsets_by_field("status", HazardStatus.choices),
                "all": (_("All"), lambda rows: rows),
            },
        ),
        **dict.fromkeys(("state", "risk_class", "likelihood", "severity")),
        "ordering": filters.ChoiceFilter(
            choices=[(sign + key, key) for key in SORT_KEYS for sign in ("", "-")],
            method=unchanged,
            widget=forms.HiddenInput,
        ),
    }

    @property
    def state(self) -> str:
        return self.chosen("state") or State.CURRENT.value

    @property
    def ordering(self) -> str:
        return self.chosen("ordering") or f"-{self.state}"

    @property
    def is_filtered(self) -> bool:
        return bool(set(self.form.changed_data) - {"state", "ordering"})

    def get_page_rows(self) -> Any:
        column = self.ordering.removeprefix("-")
        key = SORT_KEYS[column]
        direction = key.desc if self.ordering.startswith("-") else key.asc
        rows = self.filtered().alias(class_rank=_class_rank(column))
        # Every hazard has a rank, and its index is of no use to an order that places nulls.
        order = direction() if column == State.CURRENT else direction(nulls_last=True)
        return rows.order_by(order, "code")


def _class_rank(state: str) -> F | Subquery:
    if state not in (State.DESIGN, State.INHERENT):
        return F("risk_rank")
    ranks = [When(risk_class=name, then=rank) for rank, name in enumerate(RiskClass.values)]
    assessment = Assessment.objects.filter(hazard=OuterRef("pk"), state=state)
    return Subquery(assessment.values_list(Case(*ranks)))
