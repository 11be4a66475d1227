"""The forms of the integration pages."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from registry.models.integration import AllowedHost, Source, Webhook
from registry.services.integration.events import EVENTS
from registry.services.integration.profiles import BUILT_IN
from registry.web.common.fields import reason_field
from registry.web.common.forms import ModelForm
from registry.web.integration.frame import SiteChoiceForm


class _SourceFields(ModelForm):
    pull_secret = forms.CharField(
        label=_("Key"),
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("Sent with each pull, and never shown again."),
    )

    class Meta(ModelForm.Meta):
        model = Source
        fields: tuple[str, ...] = (
            *("name", "siteid", "stale_after_minutes"),
            *("pull_url", "pull_header", "pull_secret", "pull_every_minutes"),
        )
        labels = {
            "siteid": _("Site in Maximo (siteid)"),
            "stale_after_minutes": _("Stale after (minutes)"),
            "pull_url": _("Address to pull from (optional)"),
            "pull_header": _("Header for the key"),
            "pull_every_minutes": _("Pull every (minutes)"),
            "enabled": _("Switched on"),
        }
        help_texts = {
            "siteid": _(
                "Other sites' work orders are then ignored. Leave it empty for other systems."
            ),
            "stale_after_minutes": _(
                "With nothing heard for this long, everyone is warned. A day is 1440."
            ),
            "pull_url": _(
                "For Maximo it ends like /maximo/api/os/mxapiwodetail. Leave it empty if the "
                "system sends its records, or people upload them."
            ),
        }


class NewSourceForm(SiteChoiceForm, _SourceFields):
    code = forms.SlugField(
        label=_("Code"), max_length=50, help_text=_("Names it in the API. It cannot be changed.")
    )
    profile = forms.ChoiceField(
        label=_("Mapping profile"),
        choices=BUILT_IN,
        help_text=_("The source gets its own copy, which you can edit."),
    )
    field_order = ("site", "name", "code", "profile")


class SourceForm(_SourceFields):
    class Meta(_SourceFields.Meta):
        fields = (*_SourceFields.Meta.fields, "enabled")

    def __init__(self, data: Any, row: Any) -> None:
        super().__init__(data, row)
        if row.siteids_seen:
            seen = _("Sites seen so far: {names}. Other sites' work orders are ignored.")
            self.fields["siteid"].help_text = seen.format(names=", ".join(row.siteids_seen))
        self.fields["pull_secret"].help_text = _("Left empty, it stays as it is.")


class ProfileForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    definition = forms.CharField(
        label=_("Profile, as YAML"),
        max_length=100_000,
        widget=forms.Textarea({"rows": 28, "class": "listing", "spellcheck": "false"}),
    )
    reason = reason_field(label=_("Reason (optional)"))


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("CSV file"), widget=forms.FileInput({"accept": ".csv,.tsv,.txt,text/csv"})
    )
    date_order = forms.ChoiceField(
        label=_("Date order"),
        required=False,
        choices=[
            ("", _("As the profile or the file shows")),
            ("day_first", _("Day first: 31/12/2027")),
            ("month_first", _("Month first: 12/31/2027")),
        ],
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"),
        required=False,
        choices=[
            ("", _("Unicode, or as the profile says")),
            ("windows-1252", _("Windows, Western Europe and the Americas")),
            ("windows-1250", _("Windows, Central Europe")),
            ("windows-1251", _("Windows, Cyrillic")),
            ("mac-roman", _("Macintosh")),
            ("cp850", _("MS-DOS, Western Europe")),
            ("gb18030", _("Chinese, simplified")),
            ("cp932", _("Japanese")),
        ],
    )


def _equipment_field() -> forms.CharField:
    return forms.CharField(
        label=_("Tag in the register"),
        required=False,
        max_length=100,
        widget=forms.TextInput({"list": "tags", "autocomplete": "off"}),
    )


class MapForm(forms.Form):
    equipment = _equipment_field()
    ignore = forms.BooleanField(
        label=_("It is in no bow-tie: ignore its records from now on"), required=False
    )

    def clean(self) -> None:
        if bool(self.cleaned_data.get("equipment")) == self.cleaned_data["ignore"]:
            self.add_error("equipment", _("Either give a tag, or tick the box to ignore it."))


class AliasForm(SiteChoiceForm, MapForm):
    alias = forms.CharField(label=_("The other system's name"), max_length=100)
    field_order = ("site", "alias")


class DismissForm(forms.Form):
    reason = reason_field(label=_("Why it does not matter"), required=True)


class _WebhookFields(ModelForm):
    events = forms.MultipleChoiceField(
        label=pgettext_lazy("webhook", "Events"),
        required=False,
        choices=EVENTS,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked it gets all, also those that a later version adds."),
    )

    class Meta(ModelForm.Meta):
        model = Webhook
        fields: tuple[str, ...] = ("name", "url", "events")
        labels = {"url": _("Address"), "enabled": _("Switched on")}
        help_texts = {
            "url": _("A public address, or one among the allowed hosts."),
            "enabled": _("Events that happen while it is off are not sent later."),
        }


class NewWebhookForm(SiteChoiceForm, _WebhookFields):
    field_order = ("site",)


class WebhookForm(_WebhookFields):
    class Meta(_WebhookFields.Meta):
        fields = (*_WebhookFields.Meta.fields, "enabled")

    def __init__(self, data: Any, row: Any) -> None:
        super().__init__(data, row)
        self.fields["events"].show_hidden_initial = False


class HostForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = AllowedHost
        fields = ("host", "port", "note")
        labels = {
            "host": _("Name, address or network"),
            "port": _("Port (optional)"),
            "note": _("Note (optional)"),
        }
