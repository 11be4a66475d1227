"""Encrypts the secrets that must be read back, and so cannot be hashed."""

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings

PREFIX = "fernet:"


class Unreadable(str):
    """Ciphertext that no key here opens. It is stored back as it is, until its key returns."""

    is_unreadable = True  # for templates


def encrypt(text: str) -> str:
    if not text or isinstance(text, Unreadable):
        return text[:]
    return PREFIX + Fernet(settings.ENCRYPTION_KEYS[0]).encrypt(text.encode()).decode()


def decrypt(stored: str) -> str:
    """Gives `Unreadable` and does not raise, so that the rest of a row can still be used."""
    if not stored.startswith(PREFIX):
        return stored  # empty, or written by an earlier version's process during an upgrade
    fernet = MultiFernet(map(Fernet, settings.ENCRYPTION_KEYS))
    try:
        return fernet.decrypt(stored.removeprefix(PREFIX).encode()).decode()
    except InvalidToken:
        return Unreadable(stored)
