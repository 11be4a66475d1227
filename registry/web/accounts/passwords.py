"""Changing a password, and choosing a new one by mail."""

from allauth.account.views import password_change
from allauth.core import ratelimit
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from bowtie.commands import program
from registry.services.accounts import password_reset as service
from registry.web.accounts.adapter import failures_key
from registry.web.accounts.forms import AddressForm, NewPasswordForm
from registry.web.accounts.holds import too_many_requests
from registry.web.common.access import user_of
from registry.web.common.form_views import form_page, posted
from registry.web.common.forms import catch_problems


def change(request: HttpRequest) -> HttpResponse:
    if not user_of(request).has_usable_password():
        return redirect("account_security")
    response: HttpResponse = password_change(request)
    return response


@login_not_required
@form_page
def ask_for_link(request: HttpRequest) -> HttpResponse:
    if not service.is_available():
        ways = {"sso": settings.OIDC, "program": program()}
        return render(request, "account/password_reset_off.html", ways)
    form = AddressForm(posted(request))
    if form.is_valid():
        email = form.cleaned_data["email"]
        if not ratelimit.consume(request, action="reset_password", key=email.upper()):
            context = {
                "heading": _("Too many attempts"),
                "advice": _("Use a link that you have been sent, or ask again in an hour."),
            }
            return too_many_requests(
                render(request, "account/notice.html", context), "reset_password"
            )
        service.request_links(email)
        message = _(
            "If an account with a password has this address, a link is on its way. "
            "It works once, for an hour."
        )
        messages.success(request, message)
        return redirect("account_login")
    return render(request, "account/password_reset.html", {"form": form, "sso": settings.OIDC})


@login_not_required
@form_page
def choose_new(request: HttpRequest, key: str) -> HttpResponse:
    if (user := service.user_for_key(key)) is None:
        context = {
            "heading": _("This link no longer works"),
            "advice": _("A link works once, for an hour, and only until the next sign-in."),
            "again": reverse("account_reset_password"),
        }
        return render(request, "account/notice.html", context, status=404)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with catch_problems(form):
            service.reset_password(key, form.cleaned_data["password"])
            ratelimit.clear(request, action="login_failed", key=failures_key(user.username))
            messages.success(request, _("Your password is changed. Sign in with it."))
            return redirect("account_login")
    return render(request, "account/password_new.html", {"form": form, "account": user})
