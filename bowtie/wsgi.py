"""The WSGI application."""

from django.core.signals import request_started
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from bowtie.commands import use_default_settings
from bowtie.memory import collect_before_request, tune_garbage_collector

use_default_settings()
application = get_wsgi_application()
get_resolver().check()  # imports every view, so a broken install fails here and not per request

from registry.services.backup.stored_secrets import warn_at_start  # noqa: E402  # needs Django set up

warn_at_start()
tune_garbage_collector()
request_started.connect(collect_before_request)
