"""The secret key, allowed hosts, size limits and the settings for a TLS proxy."""

import os

from bowtie.data_folder import make_private, stored_secret_key
from bowtie.settings.environment import DATA_DIR, env, read_flag, read_number

_YEAR = 365 * 24 * 3600

make_private(DATA_DIR)
# Not through `env`, which takes a value that starts with $ for the name of another variable.
SECRET_KEY = os.environ.get("BOWTIE_SECRET_KEY") or stored_secret_key(DATA_DIR)

# Loopback is always allowed, for health checks.
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += [host.strip() for host in env.list("BOWTIE_ALLOWED_HOSTS", default=[])]
CSRF_TRUSTED_ORIGINS = [url.strip() for url in env.list("BOWTIE_TRUSTED_ORIGINS", default=[])]

MAX_REQUEST_BYTES = 32 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_REQUEST_BYTES

BEHIND_TLS_PROXY = read_flag(os.environ, "BOWTIE_BEHIND_TLS_PROXY")
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz(/web)?|metrics)$"]
    SECURE_HSTS_SECONDS = read_number(
        os.environ, "BOWTIE_HSTS_SECONDS", _YEAR, 30 * _YEAR, minimum=0
    )
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    # Sign-in limits count by the client's address, not by the proxy's.
    ALLAUTH_TRUSTED_PROXY_COUNT = read_number(os.environ, "BOWTIE_PROXY_COUNT", 1, 9)

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
