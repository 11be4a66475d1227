"""Apps, middleware, templates, static files and language."""

import django_stubs_ext

from bowtie.settings import api, web
from bowtie.settings.environment import BASE_DIR as BASE_DIR
from bowtie.settings.environment import DATA_DIR as DATA_DIR
from bowtie.settings.environment import DEBUG as DEBUG
from bowtie.settings.environment import REDIS_URL as REDIS_URL
from bowtie.settings.environment import time_zone

# Lets annotations such as `ModelForm[Hazard]` be evaluated.
django_stubs_ext.monkeypatch()

INSTALLED_APPS = [
    "bowtie",
    "registry",
    "whitenoise.runserver_nostatic",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
    *web.EXTRA_WEB_APPS,
]

MIDDLEWARE = [
    "bowtie.middleware.reserve_stack",
    "registry.request_ids.request_id_middleware",
    "bowtie.access_log.access_log_middleware",
    "registry.outages.limit_waits",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "bowtie.middleware.limit_request_size",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    *api.EXTRA_API_MIDDLEWARE,
    *web.EXTRA_WEB_MIDDLEWARE,
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["registry.templatetags.common"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                *web.EXTRA_WEB_CONTEXT_PROCESSORS,
            ],
        },
    }
]

ROOT_URLCONF = "bowtie.urls"
WSGI_APPLICATION = "bowtie.wsgi.application"
AUTH_USER_MODEL = "registry.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Served from where they are installed, so there is no collectstatic step to forget.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en"
TIME_ZONE = time_zone()
USE_TZ = True
