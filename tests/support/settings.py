"""The product's settings, cut off from any real register that the environment names."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith("BOWTIE_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
        del os.environ[name]

folder = os.environ["BOWTIE_DATA_DIR"] = tempfile.mkdtemp(prefix="bowtie-test-")
atexit.register(shutil.rmtree, folder, ignore_errors=True)
os.environ["BOWTIE_LOG_LEVEL"] = "WARNING"

database = os.environ.get("TEST_DATABASE", "sqlite")
if database == "postgresql":
    # conftest.py starts the server and fills in its port.
    os.environ["DATABASE_URL"] = "postgres://postgres@127.0.0.1:1/postgres"
elif database != "sqlite":
    raise ValueError(f"TEST_DATABASE is {database!r}; use sqlite or postgresql.")

from bowtie.settings import *  # noqa: E402, F403
from bowtie.settings import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if database == "sqlite":
    # A file, so that threads lock it as they do in production.
    DATABASES["default"]["NAME"] = f"{folder}/test.sqlite3"
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"

CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
# Tests run their jobs themselves.
WORKER_BANNER = False
# Counted in a file, so one test's wrong tokens would be held against the next.
WRONG_TOKEN_RATE = None
