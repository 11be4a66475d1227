"""The WSGI application."""

from django.core.wsgi import get_wsgi_application

from bowtie.commands import use_default_settings
from bowtie.memory import settle

use_default_settings()
application = get_wsgi_application()
settle()
