"""The WSGI application."""

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from bowtie.commands import use_default_settings
from bowtie.memory import settle

use_default_settings()
application = get_wsgi_application()
get_resolver().check()  # imports every view, so a broken install fails here and not per request
settle()
