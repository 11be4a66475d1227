"""The forms of the integration pages."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from registry.services.integration.events import EVENTS
from registry.services.integration.profiles import BUILT_IN
from registry.web.common.forms import ChangeForm
from registry.web.integration.frame import SiteForm


class _SourceFields(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    siteid = forms.CharField(
        label=_("Site in Maximo (siteid)"),
        required=False,
        max_length=200,
        help_text=_("Other sites' work orders are then ignored. Leave it empty for other systems."),
    )
    stale_after_minutes = forms.IntegerField(
        label=_("Stale after (minutes)"),
        initial=24 * 60,
        min_value=1,
        help_text=_("With nothing heard for this long, everyone is warned. A day is 1440."),
    )
    pull_url = forms.CharField(
        label=_("Address to pull from (optional)"),
        required=False,
        max_length=2000,
        help_text=_(
            "For Maximo it ends like /maximo/api/os/mxapiwodetail. Leave it empty if the system "
            "sends its records, or people upload them."
        ),
    )
    pull_header = forms.CharField(label=_("Header for the key"), initial="apikey", max_length=100)
    pull_secret = forms.CharField(
        label=_("Key"),
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text=_("Sent with each pull, and never shown again."),
    )
    pull_every_minutes = forms.IntegerField(label=_("Pull every (minutes)"), initial=5, min_value=1)


class NewSourceForm(SiteForm, _SourceFields):
    code = forms.SlugField(
        label=_("Code"), max_length=50, help_text=_("Names it in the API. It cannot be changed.")
    )
    profile = forms.ChoiceField(
        label=_("Mapping profile"),
        choices=BUILT_IN,
        help_text=_("The source gets its own copy, which you can edit."),
    )
    field_order = ("site", "name", "code", "profile")


class SourceForm(ChangeForm, _SourceFields):
    enabled = forms.BooleanField(label=_("Switched on"), required=False)

    def __init__(self, data: Any, row: Any) -> None:
        super().__init__(data, row)
        del self.initial["pull_secret"]
        if row.siteids_seen:
            seen = _("Sites seen so far: {names}. Other sites' work orders are ignored.")
            self.fields["siteid"].help_text = seen.format(names=", ".join(row.siteids_seen))
        self.fields["pull_secret"].help_text = _("Left empty, it stays as it is.")
        self.fields["pull_secret"].show_hidden_initial = False


class ProfileForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    definition = forms.CharField(
        label=_("Profile, as YAML"),
        max_length=100_000,
        widget=forms.Textarea({"rows": 28, "class": "listing", "spellcheck": "false"}),
    )
    reason = forms.CharField(label=_("Reason (optional)"), required=False, max_length=2000)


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


class AliasForm(SiteForm, MapForm):
    alias = forms.CharField(label=_("The other system's name"), max_length=100)
    field_order = ("site", "alias")


class DismissForm(forms.Form):
    reason = forms.CharField(label=_("Why it does not matter"), max_length=2000)


class _WebhookFields(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    url = forms.CharField(
        label=_("Address"),
        max_length=2000,
        help_text=_("A public address, or one among the allowed hosts."),
    )
    events = forms.MultipleChoiceField(
        label=pgettext_lazy("webhook", "Events"),
        required=False,
        choices=EVENTS,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With none ticked it gets all, also those that a later version adds."),
    )


class NewWebhookForm(SiteForm, _WebhookFields):
    field_order = ("site",)


class WebhookForm(ChangeForm, _WebhookFields):
    enabled = forms.BooleanField(
        label=_("Switched on"),
        required=False,
        help_text=_("Events that happen while it is off are not sent later."),
    )

    def __init__(self, data: Any, row: Any) -> None:
        super().__init__(data, row)
        self.fields["events"].show_hidden_initial = False


class HostForm(forms.Form):
    host = forms.CharField(label=_("Name, address or network"), max_length=253)
    port = forms.IntegerField(label=_("Port (optional)"), required=False)
    note = forms.CharField(label=_("Note (optional)"), required=False, max_length=200)
