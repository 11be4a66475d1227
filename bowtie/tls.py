"""Whom the register trusts over TLS, and why it refused a server. Needs no settings."""

import hashlib
import os
import re
import ssl
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import certifi
from django.core.exceptions import ImproperlyConfigured

VARIABLE = "BOWTIE_CA_CERTIFICATES"
_PEM = re.compile(r"-----BEGIN ((?:TRUSTED )?CERTIFICATE)-----.+?-----END \1-----", re.DOTALL)


def read_ca_certificates() -> list[str]:
    """The variable names a file or, for a container that has no such file, holds its text."""
    if not (given := os.environ.get(VARIABLE, "").strip()):
        return []
    try:
        content = given.encode() if "-----BEGIN" in given else Path(given).read_bytes()
    except OSError as error:
        raise ImproperlyConfigured(
            f"{VARIABLE} names {given[:200]!r}, which cannot be read: {error.strerror}. "
            "Under Compose, give it the text of the certificates."
        ) from None
    text = content.decode(errors="replace")
    # Windows exports DER unless told otherwise.
    found = _certificates_in(text) or [ssl.DER_cert_to_PEM_cert(content).strip()]
    try:
        for certificate in found:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=certificate)
        is_whole = len(found) >= text.count("-----BEGIN CERTIFICATE")
    except (ssl.SSLError, TypeError):
        is_whole = False
    if not is_whole:
        raise ImproperlyConfigured(f"{VARIABLE} must hold whole certificates, in PEM or DER.")
    return found


def _certificates_in(text: str) -> list[str]:
    return ["\n".join(map(str.strip, match[0].splitlines())) for match in _PEM.finditer(text)]


def trust_ca_certificates(plant: list[str], folder: Path) -> str | None:
    """Has every client in this process trust the plant's and the public ones. Gives their file.

    All of them ask OpenSSL, which reads SSL_CERT_FILE in place of its own file, not beside it.
    """
    named = os.environ.get("SSL_CERT_FILE")
    if not (plant or named):
        return None
    certificates = list(plant)
    for path in filter(None, [named, ssl.get_default_verify_paths().openssl_cafile]):
        with suppress(OSError):
            certificates += _certificates_in(Path(path).read_text(errors="replace"))
    certificates += _certificates_in(Path(certifi.where()).read_text(errors="replace"))
    bundle = os.environ["SSL_CERT_FILE"] = write_bundle(certificates, folder)
    return bundle


def write_bundle(certificates: list[str], folder: Path) -> str:
    """Named by its content, since a command with other settings may share the folder."""
    content = "".join(f"{one}\n" for one in sorted(set(certificates))).encode()
    path = folder.resolve() / f"authorities-{hashlib.sha256(content).hexdigest()[:16]}.pem"
    try:
        if not path.exists():
            draft = path.with_suffix(f".{os.urandom(8).hex()}")
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot write {path}: {error.strerror}.") from None
    return str(path)


def with_tls_verification(url: str) -> str:
    """Spells out what to verify, in words that both Celery and redis-py read alike.

    Left to itself, Celery verifies nothing.
    """
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = dict(parse_qsl(parts.query))
    verify = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if verify not in ("required", "optional", "none"):
        raise ImproperlyConfigured("REDIS_URL: ssl_cert_reqs must be required, optional or none.")
    any_name = options.get("ssl_check_hostname", "").lower() in ("false", "f", "no", "n", "0")
    options["ssl_cert_reqs"] = verify
    options["ssl_check_hostname"] = "false" if any_name or verify == "none" else "true"
    return parts._replace(query=urlencode(options)).geturl()


def failure_reason(error: BaseException | None) -> str:
    """OpenSSL's own words, if it caused the error. They quote no secret, as a library's may."""
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    reason = getattr(error, "verify_message", None)
    return str(reason or (getattr(error, "reason", None) or "").replace("_", " ").lower()).rstrip(
        "."
    )
