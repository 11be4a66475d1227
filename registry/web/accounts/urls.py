"""Not all of allauth's pages: the others change accounts without an audit entry."""

from allauth.account import views as allauth
from django.contrib.auth.decorators import login_not_required
from django.urls import path

from registry.web.accounts import overview, passwords, second_factor, single_sign_on

urlpatterns = [
    path("login/", login_not_required(overview.SignIn.as_view()), name="account_login"),
    path("login/code/", second_factor.second_step, name="mfa_authenticate"),
    path("logout/", login_not_required(allauth.logout), name="account_logout"),
    path("inactive/", login_not_required(allauth.account_inactive), name="account_inactive"),
    path("signup/", login_not_required(allauth.signup), name="account_signup"),
    path("password/change/", passwords.change, name="account_change_password"),
    path("password/reset/", passwords.ask_for_link, name="account_reset_password"),
    path(
        "password/reset/key/<str:key>/",
        passwords.choose_new,
        name="account_reset_password_from_key",
    ),
    path("security/", overview.security, name="account_security"),
    path("security/revoke/", overview.revoke_own, name="account_revoke"),
    path("totp/enable/", second_factor.enable, name="totp_enable"),
    path("totp/disable/", second_factor.disable, name="totp_disable"),
    path("totp/recovery-codes/", second_factor.renew_codes, name="totp_recovery_codes"),
    path("sso/", single_sign_on.start, name="sso_start"),
    path("sso/link/", single_sign_on.link, name="sso_link"),
    path("sso/callback/", single_sign_on.callback, name="sso_callback"),
]
