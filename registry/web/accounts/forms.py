"""allauth's forms with our labels, and the forms that ask for a password again."""

from typing import Any

from allauth.account import forms as allauth
from allauth.account.adapter import get_adapter
from allauth.mfa.base.forms import AuthenticateForm
from allauth.mfa.totp.internal.auth import validate_totp_code
from django import forms
from django.contrib.auth.password_validation import password_validators_help_texts
from django.core.exceptions import ValidationError
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext_lazy as _

from registry.models import User
from registry.web.common.access import user_of
from registry.web.common.form_views import posted

_NEW, _AGAIN = _("New password"), _("New password again")


def _password(label: Any, autocomplete: str) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget)


def _reword(form: forms.Form, **labels: Any) -> None:
    for name, label in labels.items():
        form.fields[name].label, form.fields[name].help_text = label, ""
        form.fields[name].widget.attrs.pop("placeholder", None)


def _password_rules() -> str:
    return " ".join(password_validators_help_texts())


def _check_password(user: User, password: str) -> None:
    if not get_adapter().reauthenticate(user, password):
        raise ValidationError(_("The password is not correct."))


class SignInForm(allauth.LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self, login=_("Username"), password=_("Password"), remember=_("Remember me"))


class ChangePasswordForm(allauth.ChangePasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self, oldpassword=_("Current password"), password1=_NEW, password2=_AGAIN)
        self.fields["password1"].help_text = _password_rules()


class AddressForm(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address"), widget=forms.EmailInput({"autocomplete": "email"})
    )


class NewPasswordForm(forms.Form):
    password = _password(_NEW, "new-password")
    again = _password(_AGAIN, "new-password")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["password"].help_text = _password_rules()

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise ValidationError(_("The two passwords differ."))


class CodeForm(AuthenticateForm):
    """Takes a code from the app or a recovery code, once, within the limit on failures."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _reword(self, code=_("Code"))
        self.fields["code"].help_text = _("From your authenticator app, or a recovery code.")
        self.fields["code"].widget.attrs["autofocus"] = True


class OwnPasswordForm(forms.Form):
    """So that a screen left unlocked is not enough. Counts against the limit on failures."""

    password = _password(_("Your password"), "current-password")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(posted(request))
        self.user = user_of(request)

    def clean_password(self) -> None:
        _check_password(self.user, self.cleaned_data["password"])


class ConfirmationForm(forms.Form):
    """Sent together with another form, so its field is not called `password`."""

    own_password = _password(_("Your password"), "current-password")

    def __init__(self, request: HttpRequest, data: QueryDict | None) -> None:
        super().__init__(data)
        self.user = user_of(request)
        self.fields["own_password"].widget.attrs["autofocus"] = True

    def clean_own_password(self) -> None:
        _check_password(self.user, self.cleaned_data["own_password"])


class EnrolmentForm(OwnPasswordForm):
    code = forms.CharField(
        label=_("Code from the app"),
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )
    field_order = ("code",)

    def __init__(self, request: HttpRequest, secret: str) -> None:
        super().__init__(request)
        self.secret = secret

    def clean_code(self) -> str:
        if not validate_totp_code(self.secret, self.cleaned_data["code"]):
            raise ValidationError(_("The code is not correct. Check the phone's clock."))
        return str(self.cleaned_data["code"])
