"""The forms of an action."""

from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import Barrier
from registry.models.actions import Action
from registry.web.common.fields import (
    HazardField,
    RowField,
    ScenarioField,
    UserField,
    members_of,
    not_retired,
    reason_field,
    set_choices,
)
from registry.web.common.forms import ModelForm


class BarrierField(RowField):
    def label_from_instance(self, barrier: Barrier) -> str:
        return f"{barrier.name[:100]} ({barrier.code})"


class ActionForm(ModelForm):
    owner = UserField(_("Owner"))
    hazard = HazardField(
        _("Hazard"), _("Once it has one, it can also be given a barrier and a what-if scenario.")
    )
    barrier = BarrierField(_("Barrier"))
    scenario = ScenarioField()
    reason = reason_field(_("Needed to put the due date off."))

    class Meta(ModelForm.Meta):
        model = Action
        fields = (
            *("title", "description", "owner", "due_date", "priority", "work_order"),
            *("hazard", "barrier", "scenario"),
        )
        labels = {"title": _("What is to be done"), "description": _("Details")}

    def __init__(self, data: QueryDict | None, action: Action) -> None:
        super().__init__(data, action)
        set_choices(self, owner=members_of(action.site, action.owner_id))
        if hazard := action.hazard:
            del self.fields["hazard"]
            used = [*hazard.barrier_uses.values_list("barrier", flat=True), action.barrier_id]
            barriers = Barrier.objects.filter(pk__in=filter(None, used))
            set_choices(self, barrier=barriers.order_by("code"))
            set_choices(self, scenario=not_retired(hazard.saved_scenarios, action.scenario_id))
        else:
            del self.fields["barrier"], self.fields["scenario"]
            hazards = action.site.hazards.in_service().defer("search_text")
            set_choices(self, hazard=hazards.order_by("code"))
        if not action.pk:
            del self.fields["reason"]
        for name, words in (("owner", action.owner_text), ("due_date", action.due_text)):
            if words:
                self.fields[name].help_text = _("Written as: {words}").format(words=words)


class CompletionForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Action
        fields = ("evidence",)
        labels = {"evidence": _("What was done, and what shows it")}

    def __init__(self, data: QueryDict | None, prefix: str) -> None:
        super().__init__(data, prefix=prefix)
        self.fields["evidence"].required = True
