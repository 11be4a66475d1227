"""CA certificates for outgoing TLS connections, and TLS error messages. Needs no settings."""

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
    if not (value := os.environ.get(VARIABLE, "").strip()):
        return []
    try:
        content = value.encode() if "-----BEGIN" in value else Path(value).read_bytes()
    except OSError as error:
        raise ImproperlyConfigured(
            f"{VARIABLE} names {value[:200]!r}, which cannot be read: {error.strerror}. "
            "Under Compose, give it the text of the certificates."
        ) from None
    text = content.decode(errors="replace")
    # Windows exports DER unless told otherwise.
    found = _certificates_in(text) or [ssl.DER_cert_to_PEM_cert(content).strip()]
    try:
        for certificate in found:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=certificate)
        is_valid = len(found) >= text.count("-----BEGIN CERTIFICATE")
    except (ssl.SSLError, TypeError):
        is_valid = False
    if not is_valid:
        raise ImproperlyConfigured(f"{VARIABLE} must hold whole certificates, in PEM or DER.")
    return found


def _certificates_in(text: str) -> list[str]:
    return ["\n".join(map(str.strip, match[0].splitlines())) for match in _PEM.finditer(text)]


def trust_ca_certificates(plant: list[str], folder: Path) -> str | None:
    """Make every client in this process trust the plant's CAs and the public ones.

    Returns the bundle's path. OpenSSL reads SSL_CERT_FILE instead of its default file, so the
    bundle must hold both.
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
    """The file is named by its hash, since a command with other settings may share the folder."""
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
    """Add explicit verification options, spelt so that Celery and redis-py read them alike.

    Without them Celery verifies nothing.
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
    """OpenSSL's message, if it caused the error. Unlike a library's, it never quotes a secret."""
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    reason = getattr(error, "verify_message", None)
    return str(reason or (getattr(error, "reason", None) or "").replace("_", " ").lower()).rstrip(
        "."
    )
