"""The forms of an action."""

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import Barrier, Hazard, User
from registry.models.actions import Action, Priority
from registry.web.actions.common import (
    HazardChoice,
    long_text,
    members_of,
    scenario_field,
    scenarios_for,
)
from registry.web.common.fields import UserField, choice_of
from registry.web.common.forms import ChangeForm


def owner_field() -> UserField:
    return UserField(User.objects.none(), label=_("Owner"), empty_label=_("Nobody"), required=False)


def due_field() -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=_("Due date"), required=False, widget=widget)


class BarrierChoice(forms.ModelChoiceField[Barrier]):
    def label_from_instance(self, barrier: Barrier) -> str:
        return f"{barrier.name[:100]} ({barrier.code})"


class ActionForm(ChangeForm):
    title = forms.CharField(label=_("What is to be done"), max_length=1000)
    description = long_text(_("Details"))
    owner = owner_field()
    due_date = due_field()
    priority = forms.ChoiceField(label=_("Priority"), choices=Priority.choices)
    work_order = forms.CharField(label=_("Work order"), required=False, max_length=100)
    hazard = HazardChoice(
        Hazard.objects.none(),
        label=_("Hazard"),
        help_text=_("Once it has one, it can also be given a barrier and a what-if scenario."),
        empty_label=_("None"),
        required=False,
    )
    barrier = BarrierChoice(
        Barrier.objects.none(), label=_("Barrier"), empty_label=_("None"), required=False
    )
    scenario = scenario_field()
    reason = forms.CharField(
        label=_("Reason for the change"),
        help_text=_("Needed to put the due date off."),
        required=False,
        max_length=2000,
    )

    def __init__(self, data: QueryDict | None, action: Action) -> None:
        super().__init__(data, action)
        choice_of(self, "owner").queryset = members_of(action.site, action.owner_id)
        if hazard := action.hazard:
            del self.fields["hazard"]
            used = [*hazard.barrier_uses.values_list("barrier", flat=True), action.barrier_id]
            barriers = Barrier.objects.filter(pk__in=filter(None, used))
            choice_of(self, "barrier").queryset = barriers.order_by("code")
            choice_of(self, "scenario").queryset = scenarios_for(hazard, action.scenario_id)
        else:
            del self.fields["barrier"], self.fields["scenario"]
            hazards = action.site.hazards.in_service().defer("search_text")
            choice_of(self, "hazard").queryset = hazards.order_by("code")
        if not action.pk:
            del self.fields["reason"]
        for name, words in (("owner", action.owner_text), ("due_date", action.due_text)):
            if words:
                self.fields[name].help_text = _("Written as: {words}").format(words=words)


def step_form(name: str, data: QueryDict | None) -> forms.Form:
    """The words that go with one step."""
    fields = {
        "complete": ("evidence", _("What was done, and what shows it"), True),
        "verify": ("reason", _("What you checked (optional)"), False),
        "reopen": ("reason", _("What is still to be done"), True),
        "cancel": ("reason", _("Why it will not be done"), True),
    }
    form = forms.Form(data, prefix=name)
    if name in fields:
        key, label, required = fields[name]
        form.fields[key] = long_text(label, required=required)
    return form
