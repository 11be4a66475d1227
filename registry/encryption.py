"""Encrypts the secrets that must be read back, and so cannot be hashed."""

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings

PREFIX = "fernet:"


class Unreadable(str):
    """Ciphertext that none of the keys decrypts. It is saved unchanged, so that it is not lost."""

    is_unreadable = True  # for templates


def encrypt(text: str) -> str:
    if not text or isinstance(text, Unreadable):
        return text[:]
    return PREFIX + Fernet(settings.ENCRYPTION_KEYS[0]).encrypt(text.encode()).decode()


def decrypt(stored: str) -> str:
    """Returns `Unreadable` instead of raising, so that the rest of the row can still be used."""
    if not stored.startswith(PREFIX):
        return stored  # empty, or written by an earlier version's process during an upgrade
    fernet = MultiFernet(map(Fernet, settings.ENCRYPTION_KEYS))
    try:
        return fernet.decrypt(stored.removeprefix(PREFIX).encode()).decode()
    except InvalidToken:
        return Unreadable(stored)
