"""Pages and sign-in."""

EXTRA_WEB_APPS = ["allauth.mfa", "allauth.socialaccount"]
EXTRA_WEB_MIDDLEWARE = [
    "registry.web.common.middleware.cache_roles",
    "registry.web.common.language.user_language",
    "registry.web.common.middleware.page_headers",
    "registry.web.accounts.second_factor.require_second_factor",
    "registry.web.accounts.confirming.ConfirmationMiddleware",
    "registry.web.common.worker_banner.worker_banner_header",
]
EXTRA_WEB_CONTEXT_PROCESSORS = [
    "registry.web.common.navigation.page_frame",
    "registry.web.common.worker_banner.worker_banner",
]

# allauth's backend alone: it also serves permissions, and a second one would hash each wrong
# password twice.
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "web:home"

ACCOUNT_ADAPTER = "registry.web.accounts.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "registry.web.accounts.forms.SignInForm",
    "change_password": "registry.web.accounts.forms.ChangePasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"username"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"

# Not translated, so that people can find their own language.
LANGUAGES = [("en", "English"), ("es", "Español")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
FORMAT_MODULE_PATH = "registry.formats"

PAGE_CSP = "; ".join(
    [
        "default-src 'self'",
        "img-src 'self' data: blob:",  # a diagram is turned into a PNG in the browser
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    ]
)
