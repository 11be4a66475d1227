"""Mail is optional: without EMAIL_URL nothing is sent, and everything else works."""

import os
from email.utils import parseaddr
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_WRONG_URL = (
    "EMAIL_URL must look like smtp+tls://user:password@host:587, with smtp, smtp+tls or smtp+ssl. "
    "Percent-encode a /, ? or # in the password."
)

try:
    _server = urlsplit(os.environ.get("EMAIL_URL", "").strip())
    EMAIL_PORT = _server.port or _PORTS.get(_server.scheme, 25)
except ValueError:
    raise ImproperlyConfigured(_WRONG_URL) from None
SEND_MAIL = bool(_server.geturl())
if SEND_MAIL and not (
    _server.scheme in _PORTS
    and _server.hostname
    and not (_server.path.strip("/") or _server.query or _server.fragment)
):
    raise ImproperlyConfigured(_WRONG_URL)

EMAIL_HOST = _server.hostname or ""
EMAIL_HOST_USER = unquote(_server.username or "")
EMAIL_HOST_PASSWORD = unquote(_server.password or "")
EMAIL_USE_TLS = _server.scheme == "smtp+tls"
EMAIL_USE_SSL = _server.scheme == "smtp+ssl"
EMAIL_TIMEOUT = 20

DEFAULT_FROM_EMAIL = os.environ.get("BOWTIE_MAIL_FROM", "").strip()
if SEND_MAIL and "@" not in parseaddr(DEFAULT_FROM_EMAIL)[1]:
    raise ImproperlyConfigured("With EMAIL_URL, set BOWTIE_MAIL_FROM to the sender's address.")

# Where people reach the register. Mail has no links without it.
PUBLIC_URL = os.environ.get("BOWTIE_PUBLIC_URL", "").strip().rstrip("/")
if PUBLIC_URL and not PUBLIC_URL.startswith(("http://", "https://")):
    raise ImproperlyConfigured("BOWTIE_PUBLIC_URL must start with http:// or https://.")
