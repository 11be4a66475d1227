"""The register's filters and ordering, as they stand in its address."""

from typing import Any

from django import forms
from django.db.models import Case, Exists, F, OuterRef, QuerySet, Subquery, When
from django.db.models.functions import Lower
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import Area, Assessment, Hazard, HazardStatus, RiskClass, Site, State, User
from registry.models.hazards import HazardQuerySet
from registry.services.core.queries import filter_hazards
from registry.web.common.fields import AreaField, UserField, choice_of, offer_places

# What each column sorts by. The first click on a column of risk puts the worst first.
SORT_KEYS: dict[str, F | Lower] = {
    "name": Lower("name"),
    "area": F("area__search_text"),
    "owner": Lower("owner__username"),
    "frequency": F("top_frequency"),
    **{state: F("class_rank") for state in State.values},
}
WORST_FIRST_COLUMNS = {"frequency", *State.values}
EVERY_STATUS = "all"


class RegisterFilter(forms.Form):
    search = forms.CharField(
        label=_("Search"),
        required=False,
        max_length=500,
        widget=forms.SearchInput({"placeholder": _("Name, code, barrier or tag")}),
    )
    site = forms.ModelChoiceField(
        Site.objects.none(), label=_("Site"), empty_label=_("All"), required=False
    )
    area = AreaField(Area.objects.none(), label=_("Area"), empty_label=_("All"), required=False)
    owner = UserField(User.objects.none(), label=_("Owner"), empty_label=_("All"), required=False)
    status = forms.ChoiceField(
        label=_("Status"),
        required=False,
        choices=[("", _("Not retired")), *HazardStatus.choices, (EVERY_STATUS, _("All"))],
    )
    state = forms.ChoiceField(choices=State, required=False, widget=forms.HiddenInput)
    risk_class = forms.ChoiceField(choices=RiskClass, required=False, widget=forms.HiddenInput)
    likelihood = forms.CharField(required=False, max_length=100, widget=forms.HiddenInput)
    severity = forms.CharField(required=False, max_length=100, widget=forms.HiddenInput)
    ordering = forms.ChoiceField(
        choices=[(sign + key, key) for key in SORT_KEYS for sign in ("", "-")],
        required=False,
        widget=forms.HiddenInput,
    )

    def __init__(self, query: QueryDict, sites: list[Site]) -> None:
        super().__init__(query)
        offer_places(self, sites)
        owners = User.objects.filter(
            Exists(Hazard.objects.filter(site__in=sites, owner=OuterRef("pk")))
        )
        names = ("username", "first_name", "last_name")
        choice_of(self, "owner").queryset = owners.only(*names).order_by("username")
        self.is_valid()

    def value(self, name: str) -> Any:
        return self.cleaned_data.get(name) or ""

    @property
    def chosen_state(self) -> str:
        return self.value("state") or State.CURRENT.value

    @property
    def chosen_ordering(self) -> str:
        return self.value("ordering") or f"-{self.chosen_state}"

    @property
    def is_narrowed(self) -> bool:
        return bool(set(self.changed_data) - {"state", "ordering"})

    def scope(self, hazards: HazardQuerySet) -> HazardQuerySet:
        """The hazards that the matrix counts: all filters but those that it sets itself."""
        if self.errors:
            return hazards.none()
        status = self.value("status")
        if site := self.value("site"):
            hazards = hazards.filter(site=site)
        return filter_hazards(
            hazards if status else hazards.in_service(),
            search=self.value("search"),
            area=self.value("area"),
            owner=self.value("owner"),
            status="" if status == EVERY_STATUS else status,
        )

    def listed(self, scope: HazardQuerySet) -> QuerySet[Hazard]:
        chosen = {name: self.value(name) for name in ("risk_class", "likelihood", "severity")}
        rows = scope.for_listing().defer("search_text")
        hazards = filter_hazards(rows, state=self.chosen_state, **chosen)
        column = self.chosen_ordering.removeprefix("-")
        key = SORT_KEYS[column]
        direction = key.desc if self.chosen_ordering.startswith("-") else key.asc
        return hazards.alias(class_rank=_class_rank(column)).order_by(
            direction(nulls_last=True), "code"
        )


def _class_rank(state: str) -> F | Subquery:
    if state not in (State.DESIGN, State.INHERENT):
        return F("risk_rank")
    ranks = [When(risk_class=name, then=rank) for rank, name in enumerate(RiskClass.values)]
    assessment = Assessment.objects.filter(hazard=OuterRef("pk"), state=state)
    return Subquery(assessment.values_list(Case(*ranks)))
