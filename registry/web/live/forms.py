"""The forms of impairments, tests and planning. Times are in the zone that is active."""

import re
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Site, User
from registry.models.live import ImpairmentKind, ImpairmentVerdict, ProofTestKind
from registry.models.live.targets import Target
from registry.services.base.errors import Invalid
from registry.services.base.validation import MAX_REASON_LENGTH
from registry.services.core.tags import match_tag
from registry.services.live.questions import MAX_TARGETS
from registry.services.live.targets import find_targets
from registry.web.common.fields import NumberField

MOST_OFFERED = 1500


def site_time(site: Site) -> AbstractContextManager[None]:
    return timezone.override(ZoneInfo(site.time_zone))


class TimeField(forms.DateTimeField):
    def __init__(self, label: Any, help_text: Any = "", *, required: bool = False) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=label, help_text=help_text, required=required, widget=widget)

    def has_changed(self, initial: Any, data: Any) -> bool:
        """The field shows no seconds."""
        shown = initial and initial.replace(second=0, microsecond=0)
        return super().has_changed(shown, data)

    def to_python(self, value: Any) -> datetime | None:
        moment = super().to_python(value)
        if moment and not 1950 <= moment.year < 2200:
            raise forms.ValidationError(self.error_messages["invalid"])
        return moment and moment.astimezone(ZoneInfo("UTC"))


def long_text(label: Any, help_text: Any = "", *, required: bool = False) -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        required=required,
        max_length=MAX_REASON_LENGTH,
        widget=forms.Textarea({"rows": 2}),
    )


class ItemForm(forms.Form):
    """Names equipment or barriers of a site. The template offers `choices` as a datalist."""

    def __init__(self, data: Any, user: User, site: Site, **options: Any) -> None:
        super().__init__(data, **options)
        self.user, self.site = user, site
        self.fields["item"].widget.attrs |= {"list": "items", "autocomplete": "off"}

    def choices(self) -> list[tuple[str, str]]:
        tags = self.site.equipment.filter(retired=False).order_by("key")
        barriers = self.site.barriers.filter(retired=False).annotate(used=Min("uses__hazard__code"))
        named = barriers.order_by("used", "code").values_list("used", "code", "name")
        return [
            *tags.values_list("tag", "name")[:MOST_OFFERED],
            *((f"{hazard}/{code}", name) for hazard, code, name in named[:MOST_OFFERED]),
        ]

    def find(self, name: str) -> Target:
        code = name.rpartition("/")[2].strip()
        is_barrier = self.site.barriers.filter(code=code, retired=False).exists()
        as_tag = not is_barrier or bool(match_tag([self.site], name))
        try:
            return find_targets(self.user, [name] * as_tag, [name] * (not as_tag), self.site)[0]
        except Invalid as error:
            raise forms.ValidationError(error.problems[0].message) from None


class OneItemForm(ItemForm):
    item = forms.CharField(
        label=_("Equipment or barrier"),
        help_text=_("A tag, or a barrier as HAZARD/BARRIER. Start typing to see the choices."),
        max_length=250,
    )

    def clean_item(self) -> Target:
        return self.find(self.cleaned_data["item"])


class ImpairmentFields(forms.Form):
    kind = forms.ChoiceField(label=_("State"), choices=ImpairmentKind)
    pfd = NumberField(
        label=_("PFD while degraded"),
        help_text=_("Only if it is degraded: such as 0.1 or 1/10."),
        required=False,
    )
    reason = long_text(_("Reason"), required=True)
    starts_at = TimeField(_("Start"), _("If empty, now. It may be in the past or the future."))
    expected_end = TimeField(_("Expected end"), _("Passing it raises an alert."))
    work_order = forms.CharField(label=_("Work order"), required=False, max_length=100)
    compensating_measures = long_text(
        _("Compensating measures"), _("They are recorded, and earn no credit in the figures.")
    )


class NewImpairmentForm(ImpairmentFields, OneItemForm):
    pass


class AmendForm(ImpairmentFields):
    starts_at = TimeField(_("Start"), required=True)
    restored_at = TimeField(_("Restored"), _("Empty while it lasts."))
    note = long_text(_("Reason for the change"))


class RestoreForm(forms.Form):
    restored_at = TimeField(_("Back in service since"), _("If empty, now."))
    reason = long_text(_("What was done (optional)"))


class ReasonForm(forms.Form):
    reason = long_text(_("Reason"))


class DecisionForm(forms.Form):
    verdict = forms.ChoiceField(
        label=_("Decision"), choices=[("", "—"), *ImpairmentVerdict.choices]
    )
    reason = long_text(_("Grounds and conditions"), required=True)
    valid_until = TimeField(_("Valid until"), _("If empty, the impairment's expected end."))


class ResultForm(OneItemForm):
    passed = forms.TypedChoiceField(
        label=_("Result"),
        choices=[("", "—"), ("pass", _("Pass")), ("fail", _("Fail"))],
        coerce="pass".__eq__,
        help_text=_("A failure opens an impairment, and a later pass closes it."),
    )
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=ProofTestKind,
        help_text=_("Only a proof test starts the test interval anew."),
    )
    performed_at = TimeField(_("Performed"), _("If empty, now."))
    work_order = forms.CharField(label=_("Work order"), required=False, max_length=100)
    notes = long_text(_("Notes"))


class PlanForm(ItemForm):
    item = forms.CharField(
        label=_("Take out of service"),
        help_text=_("Tags, or barriers as HAZARD/BARRIER, with commas between them."),
        max_length=5000,
    )
    start = TimeField(_("From"), _("If empty, now."))
    end = TimeField(_("Until"), required=True)
    instead_of = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean_item(self) -> list[Target]:
        text = self.cleaned_data["item"]
        names = [text] if match_tag([self.site], text) else re.split(r"[,;\t]", text)
        # One more than the limit is enough to be refused.
        return [self.find(name.strip()) for name in names[: MAX_TARGETS + 1] if name.strip()]
