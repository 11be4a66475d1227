"""Normalisation and hashing of text for comparison and search."""

import hashlib
import json
import unicodedata
from typing import Any

# Letters that Unicode does not decompose into a base and an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\x00": None})


def fold(*texts: str | None) -> str:
    """Lower case without accents. Done here, since SQLite folds only ASCII."""
    decomposed = unicodedata.normalize("NFKD", " ".join(filter(None, texts))).casefold()
    if not decomposed.isascii():
        decomposed = "".join(c for c in decomposed if not unicodedata.combining(c))
    return decomposed.translate(_PLAIN_LETTERS)


def tag_key(tag: str) -> str:
    """Equipment tags match regardless of case and spaces."""
    return "".join(unicodedata.normalize("NFKC", tag).casefold().split())


def to_json(data: Any, *, sort_keys: bool = False) -> str:
    return json.dumps(
        data, ensure_ascii=False, allow_nan=False, sort_keys=sort_keys, separators=(",", ":")
    )


def digest(data: Any) -> str:
    """SHA-256 of the data as JSON with sorted keys and no spaces, in UTF-8."""
    return hashlib.sha256(to_json(data, sort_keys=True).encode()).hexdigest()
