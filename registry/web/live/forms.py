"""The forms of impairments, tests and planning. Times are in the zone that is active."""

import re
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Min
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import Site, User
from registry.models.live import Impairment, ImpairmentVerdict, ProofTest
from registry.models.live.targets import Target
from registry.services.base.errors import Invalid
from registry.services.core.tags import match_tag
from registry.services.live.questions import MAX_TARGETS
from registry.services.live.targets import find_targets
from registry.web.common.fields import LongTextField, MomentField
from registry.web.common.forms import ModelForm

MAX_CHOICES = 1500


class ItemForm(forms.Form):
    """Names equipment or barriers of a site. The template offers `choices` as a datalist."""

    def __init__(self, data: Any, user: User, site: Site, **options: Any) -> None:
        super().__init__(data, **options)
        self.user, self.site = user, site
        self.fields["item"].widget.attrs |= {"list": "items", "autocomplete": "off"}

    @cached_property
    def choices(self) -> list[tuple[str, str]]:
        tags = self.site.equipment.filter(retired=False).order_by("key")
        barriers = self.site.barriers.filter(retired=False).annotate(used=Min("uses__hazard__code"))
        named = barriers.order_by("used", "code").values_list("used", "code", "name")
        return [
            *tags.values_list("tag", "name")[:MAX_CHOICES],
            *((f"{hazard}/{code}", name) for hazard, code, name in named[:MAX_CHOICES]),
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

    field_order = ("item",)

    def clean_item(self) -> Target:
        return self.find(self.cleaned_data["item"])


class ImpairmentForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Impairment
        fields: tuple[str, ...] = (
            *("kind", "pfd", "reason", "starts_at", "expected_end"),
            *("work_order", "compensating_measures"),
        )
        labels = {"pfd": _("PFD while degraded")}
        help_texts = {
            "pfd": _("Only if it is degraded: such as 0.1 or 1/10."),
            "expected_end": _("Passing it raises an alert."),
            "compensating_measures": _("They are recorded, and earn no credit in the figures."),
        }


class NewImpairmentForm(OneItemForm, ImpairmentForm):
    reason = LongTextField(_("Reason"), required=True)
    starts_at = MomentField(_("Start"), _("If empty, now. It may be in the past or the future."))


class AmendForm(ImpairmentForm):
    restored_at = MomentField(_("Restored"), _("Empty while it lasts."))
    note = LongTextField(_("Reason for the change"))

    class Meta(ImpairmentForm.Meta):
        fields = (*ImpairmentForm.Meta.fields, "restored_at")

    def __init__(self, data: QueryDict | None, impairment: Impairment) -> None:
        super().__init__(data, impairment)
        self.fields["reason"].required = impairment.failed_test_id is None
        if impairment.is_open:
            del self.fields["restored_at"]


class RestoreForm(forms.Form):
    restored_at = MomentField(_("Back in service since"), _("If empty, now."))
    reason = LongTextField(_("What was done (optional)"))


class DecisionForm(forms.Form):
    verdict = forms.ChoiceField(
        label=_("Decision"), choices=[("", "—"), *ImpairmentVerdict.choices]
    )
    reason = LongTextField(_("Grounds and conditions"), required=True)
    valid_until = MomentField(_("Valid until"), _("If empty, the impairment's expected end."))


class ResultForm(OneItemForm, ModelForm):
    passed = forms.TypedChoiceField(
        label=_("Result"),
        choices=[("", "—"), ("pass", _("Pass")), ("fail", _("Fail"))],
        coerce="pass".__eq__,
        help_text=_("A failure opens an impairment, and a later pass closes it."),
    )
    performed_at = MomentField(_("Performed"), _("If empty, now."))

    class Meta(ModelForm.Meta):
        model = ProofTest
        fields = ("passed", "kind", "performed_at", "work_order", "notes")
        help_texts = {"kind": _("Only a proof test starts the test interval anew.")}


class PlanForm(ItemForm):
    item = forms.CharField(
        label=_("Take out of service"),
        help_text=_("Tags, or barriers as HAZARD/BARRIER, with commas between them."),
        max_length=5000,
    )
    start = MomentField(_("From"), _("If empty, now."))
    end = MomentField(_("Until"), required=True)
    instead_of = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean_item(self) -> list[Target]:
        text = self.cleaned_data["item"]
        names = [text] if match_tag([self.site], text) else re.split(r"[,;\t]", text)
        # One more than the limit is enough to be refused.
        return [self.find(name.strip()) for name in names[: MAX_TARGETS + 1] if name.strip()]
