"""The WSGI application."""

from django.core.wsgi import get_wsgi_application

from bowtie.commands import use_default_settings

use_default_settings()
application = get_wsgi_application()
