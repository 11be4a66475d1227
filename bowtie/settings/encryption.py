"""The keys that encrypt stored secrets. See docs/operations/security.md."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from bowtie.data_folder import stored_encryption_key
from bowtie.settings import storage
from bowtie.settings.environment import DATA_DIR

_VARIABLE = "BOWTIE_ENCRYPTION_KEY"


def read_encryption_keys(environment: Mapping[str, str], file: Path, engine: str) -> list[str]:
    """The first key encrypts. The file's key still decrypts after the variable has been set."""
    configured = environment.get(_VARIABLE, "").strip()
    keys = _checked(configured, _VARIABLE) if configured else []
    if not keys or os.path.exists(file):  # noqa: PTH110  # Path's raises for a closed folder
        # Several machines may share nothing but the database and this.
        seed = environment.get("BOWTIE_SECRET_KEY", "") if engine == storage.POSTGRESQL else ""
        keys += _checked(stored_encryption_key(file, seed), str(file))
    return keys


def _checked(text: str, place: str) -> list[str]:
    keys = [key.strip() for key in text.split(",")]
    for number, key in enumerate(keys, 1):
        if not re.fullmatch("[A-Za-z0-9+/_-]{43}=", key):
            raise ImproperlyConfigured(
                f"Key {number} in {place} is not 32 bytes in base64. "
                "`openssl rand -base64 32` makes one; put commas between several."
            )
    return keys


ENCRYPTION_KEY_FILE = DATA_DIR / "encryption_key"
ENCRYPTION_KEYS = read_encryption_keys(
    os.environ, ENCRYPTION_KEY_FILE, storage.DATABASES["default"]["ENGINE"]
)
MFA_ADAPTER = "registry.web.accounts.adapter.SecondFactorAdapter"
