"""The forms that each add one change to a what-if, and the others of these pages."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from registry.formatting.labels import KINDS, key_label
from registry.formatting.names import Names
from registry.models import Hazard
from registry.services.explore.changes import DEMANDS, field_label, number_key, numbers_of
from registry.services.explore.saved import MAX_DESCRIPTION_LENGTH
from registry.text import digest
from registry.web.common.fields import NumberField, history_reason_field
from solver.document import CommonCause, Document, Event, Gate, Item, Outcome, SplitNode
from solver.items import tree_nodes
from solver.scenario import Scenario

_MAX_OPTION_LENGTH = 90
Choices = list[tuple[str, Any]]


_NUMBER_HINT = gettext_lazy("Such as 0.001, 1e-3, 1/1000 or 0.1%.")


class ChangeForm(forms.Form):
    """`buttons` are the values of `do` with their labels. `change` gives the change as data."""

    name: str
    title: Any
    buttons: tuple[tuple[str, Any], ...]

    def __init__(self, data: QueryDict | None, document: Document) -> None:
        super().__init__(data, prefix=self.name)
        self.document, self.names = document, Names(document)
        self.has_choices = self.fill_choices()

    def fill_choices(self) -> bool:
        """Fill in the choices, and say whether there are any."""
        raise NotImplementedError

    def change(self, button: str) -> dict[str, Any]:
        raise NotImplementedError

    def label(self, code: str) -> str:
        return Truncator(self.names.of(code)).chars(_MAX_OPTION_LENGTH)

    def item_choices(self, items: Iterable[Item]) -> Choices:
        return [(item.code, self.label(item.code)) for item in items]

    def set_choices(self, field: str, choices: Choices, blank: str | None = "") -> bool:
        choices = [(key, label) for key, label in choices if label]
        first = [] if blank is None else [("", blank or _("Choose…"))]
        self.fields[field].choices = first + choices  # type: ignore[attr-defined]
        return bool(choices)


class BarrierForm(ChangeForm):
    name, title = "barrier", gettext_lazy("Fail or remove a barrier")
    buttons = (("fail", pgettext_lazy("verb", "Fail")), ("remove", gettext_lazy("Remove")))
    code = forms.ChoiceField(label=gettext_lazy("Barrier"))

    def fill_choices(self) -> bool:
        return self.set_choices("code", self.item_choices(self.document.barriers))

    def change(self, button: str) -> dict[str, Any]:
        return {"action": button, "code": self.cleaned_data["code"]}


class NumberForm(ChangeForm):
    name, title = "number", gettext_lazy("Change a number")
    buttons = (("change", gettext_lazy("Change")),)
    which = forms.ChoiceField(label=gettext_lazy("Number"))
    value = NumberField(gettext_lazy("New value"), _NUMBER_HINT, required=True)

    def fill_choices(self) -> bool:
        scenario = Scenario(self.document)
        groups: dict[str, Choices] = {}
        for item in scenario.items.values():
            groups.setdefault(str(KINDS[type(item).__name__]), []).extend(
                self._options(item, scenario)
            )
        document = self.document
        if scenario.basis == "probability":
            label = f"{key_label(DEMANDS)} ({self.names.value(DEMANDS, document.demands_per_year)})"
            groups[_("Hazard")] = [(f"{document.code}|{DEMANDS}", label)]
        nodes = tree_nodes(document.event_tree) if document.event_tree else ()
        self._branches = {
            f"|{digest([node.split, branch.label])[:12]}": (node.split, branch)
            for _path, _depth, node in nodes
            if isinstance(node, SplitNode)
            for branch in node.branches
            if branch.probability is not None
        }
        groups[_("Branches of the event tree")] = [
            (key, Truncator(f"{split} · {branch.label}").chars(_MAX_OPTION_LENGTH))
            for key, (split, branch) in self._branches.items()
        ]
        return self.set_choices("which", list(groups.items()))

    def _options(self, item: Item, scenario: Scenario) -> Choices:
        numbers, name = numbers_of(item), self.label(item.code)
        key = number_key(scenario, item.code)
        fixed = isinstance(item, Outcome | CommonCause | Gate)
        settable = not fixed and getattr(item, "state", None) is None
        grouped = item.code in scenario.groups
        options = [
            (
                f"{item.code}|{'' if settable and field == key and not grouped else field}",
                f"{name} · {field_label(field)} ({self.names.value(field, number)})",
            )
            for field, number in numbers.items()
        ]
        if settable and key not in numbers:
            options.append((f"{item.code}|", f"{name} · {key_label(key)}"))
        return options

    def change(self, button: str) -> dict[str, Any]:
        which, value = self.cleaned_data["which"], self.cleaned_data["value"]
        if which in self._branches:
            split, branch = self._branches[which]
            return {"action": "share", "split": split, "branch": branch.label, "value": value}
        code, field = which.split("|")
        change = {"action": "set", "code": code, "value": value}
        return change | {"action": "edit", "field": field} if field else change


class EventForm(ChangeForm):
    name, title = "event", gettext_lazy("Make an event true or false")
    buttons = (("true", gettext_lazy("Make true")), ("false", gettext_lazy("Make false")))
    code = forms.ChoiceField(label=gettext_lazy("Event"))

    def fill_choices(self) -> bool:
        document = self.document
        factors = [factor for barrier in document.barriers for factor in barrier.degradation]
        houses = [self._house(event) for event in document.events if event.state is not None]
        groups = [
            (_("House events"), houses),
            (key_label("events"), self.item_choices(e for e in document.events if e.state is None)),
            (key_label("threats"), self.item_choices(document.threats)),
            (key_label("degradation"), self.item_choices(factors)),
        ]
        return self.set_choices("code", list(groups))

    def _house(self, event: Event) -> tuple[str, str]:
        return event.code, f"{self.label(event.code)} ({self.names.value('state', event.state)})"

    def change(self, button: str) -> dict[str, Any]:
        return {"action": "set", "code": self.cleaned_data["code"], "value": button == "true"}


class ProposalForm(ChangeForm):
    name, title = "proposal", gettext_lazy("Propose a barrier")
    buttons = (("add", gettext_lazy("Add the barrier")),)
    called = forms.CharField(
        label=gettext_lazy("Name of the barrier"),
        help_text=gettext_lazy("It is taken to be independent of the threats and other barriers."),
        max_length=1000,
    )
    pfd = NumberField(gettext_lazy("PFD"), _NUMBER_HINT, required=True)
    threats = forms.MultipleChoiceField(
        label=gettext_lazy("Prevents"), widget=forms.CheckboxSelectMultiple, required=False
    )
    outcomes = forms.MultipleChoiceField(
        label=gettext_lazy("Mitigates"), widget=forms.CheckboxSelectMultiple, required=False
    )
    otherwise = forms.ChoiceField(
        label=gettext_lazy("If it mitigates, the outcome becomes"), required=False
    )

    def fill_choices(self) -> bool:
        outcomes = self.document.outcomes
        self.set_choices("threats", self.item_choices(self.document.threats), None)
        if not self.set_choices(
            "outcomes", self.item_choices(o for o in outcomes if o.harmful), None
        ):
            del self.fields["outcomes"]
        self.set_choices("otherwise", self.item_choices(outcomes), _("No harm"))
        if self.document.event_tree is None:
            del self.fields["otherwise"]
        return True

    def change(self, button: str) -> dict[str, Any]:
        values = self.cleaned_data
        places = {
            key: values[key] for key in ("threats", "outcomes", "otherwise") if values.get(key)
        }
        return {"action": "add", "name": values["called"], "pfd": values["pfd"], **places}


CHANGE_FORMS = (BarrierForm, NumberForm, EventForm, ProposalForm)


class ScenarioForm(forms.Form):
    name = forms.CharField(label=gettext_lazy("Name of the scenario"), max_length=200)
    description = forms.CharField(
        label=gettext_lazy("Description (optional)"),
        required=False,
        max_length=MAX_DESCRIPTION_LENGTH,
        widget=forms.Textarea({"rows": 2}),
    )
    revision_number = forms.IntegerField(widget=forms.HiddenInput)


class AdoptionForm(forms.Form):
    """Confirms a promotion or a restore. The hidden fields say what was on the screen."""

    reason = history_reason_field(required=True)
    update_shared = forms.BooleanField(
        label=gettext_lazy("Change these shared items for the whole site")
    )
    expected_revision = forms.IntegerField(widget=forms.HiddenInput)
    seen = forms.CharField(widget=forms.HiddenInput)


class RevisionsForm(forms.Form):
    """Any two revisions; the last two unless others are named."""

    def __init__(self, data: QueryDict | None, hazard: Hazard) -> None:
        last = hazard.revision_number
        defaults = {"from": max(last - 1, 1), "to": last}
        values = data and {key: data.get(key) or number for key, number in defaults.items()}
        super().__init__(values or defaults)
        rows = hazard.revisions.order_by("-number").values_list("number", "reason")
        choices = [
            (number, Truncator(f"{number} · {reason}" if reason else str(number)).chars(45))
            for number, reason in rows
        ]
        for key, label in (("from", _("From revision")), ("to", _("To revision"))):
            self.fields[key] = forms.TypedChoiceField(label=label, choices=choices, coerce=int)
