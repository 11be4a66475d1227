"""Single sign-on, second factors, reset links and rate limits. See docs/operations/security.md."""

import os
import re
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from bowtie.settings.environment import Environment, read_flag, read_number, read_text

# Settings are read before models can be imported. A test compares this with `Role`.
_ROLES = ("viewer", "integration", "engineer", "safety_manager", "administrator")
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


class Rate(NamedTuple):
    requests: int
    seconds: int


class Grant(NamedTuple):
    """`site` is a code, "*" for every site, or "" for the default one."""

    group: str
    site: str
    role: str


@dataclass(frozen=True)
class OidcProvider:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    name: str
    scopes: tuple[str, ...]
    groups_claim: str
    grants: tuple[Grant, ...]
    session_hours: int


def read_rate(environment: Environment, name: str, default: str) -> Rate | None:
    value = read_text(environment, name, default).lower()
    if value == "off":
        return None
    if not (parts := re.fullmatch("([1-9][0-9]{0,8})/([1-9][0-9]{0,4})?([smhd])", value)):
        raise ImproperlyConfigured(
            f"{name} is {value!r}; it must be off, or a rate such as 100/m or 5/15m "
            "(in s, m, h or d)."
        )
    return Rate(int(parts[1]), int(parts[2] or 1) * _SECONDS[parts[3]])


def read_provider(environment: Environment) -> OidcProvider | None:
    def setting(name: str, default: str = "") -> str:
        return read_text(environment, f"BOWTIE_OIDC_{name}", default)

    needed = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "ROLES")
    missing = [f"BOWTIE_OIDC_{name}" for name in needed if not setting(name)]
    if len(missing) == len(needed):
        return None
    if missing:
        raise ImproperlyConfigured(f"{', '.join(missing)} must be set too, for single sign-on.")
    scopes = setting("SCOPES", "profile email").replace(",", " ").split()
    return OidcProvider(
        issuer=_issuer(setting("ISSUER")),
        client_id=setting("CLIENT_ID"),
        client_secret=setting("CLIENT_SECRET"),
        name=setting("NAME"),
        scopes=tuple(dict.fromkeys(["openid", *scopes])),
        groups_claim=setting("GROUPS_CLAIM", "groups"),
        grants=_grants(setting("ROLES")),
        session_hours=read_number(environment, "BOWTIE_OIDC_SESSION_HOURS", 12, 24 * 30),
    )


def is_secure_url(url: str) -> bool:
    """Whether the URL uses HTTPS, or HTTP on loopback."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    if not parts.hostname or "@" in parts.netloc:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and parts.hostname in _LOOPBACK)


def _issuer(url: str) -> str:
    url = url.rstrip("/").removesuffix("/.well-known/openid-configuration")
    if not is_secure_url(url) or re.search(r"[?#\s]", url) or len(url) > 255:
        raise ImproperlyConfigured(
            "BOWTIE_OIDC_ISSUER must be the provider's issuer, such as "
            "https://login.example.com/realms/plant. Plain http is taken on loopback only."
        )
    return url


def _grants(text: str) -> tuple[Grant, ...]:
    """Split from the right, since a group's name may be `CN=Safety,OU=Plant`."""
    grants = []
    for rule in filter(None, map(str.strip, re.split("[;\n]", text))):
        group, _, assignment = (part.strip() for part in rule.rpartition("="))
        site, _, role = (part.strip() for part in assignment.rpartition(":"))
        joined = re.search(rf"[=:]\s*({'|'.join(_ROLES)})\s*[,\s]", group)
        if not group or joined or role not in _ROLES or not re.fullmatch(r"\*|[\w.-]*", site):
            raise ImproperlyConfigured(
                f"BOWTIE_OIDC_ROLES has {rule!r}. Write GROUP=ROLE or GROUP=SITE:ROLE, with "
                f"semicolons between. The roles are {', '.join(_ROLES)}."
            )
        grants.append(Grant(group, site, role))
    if not grants:
        raise ImproperlyConfigured("BOWTIE_OIDC_ROLES must give a role to at least one group.")
    return tuple(grants)


def read_sign_in_limits(environment: Environment) -> dict[str, str]:
    """In allauth's notation. `login_failed` also counts wrong second-factor codes."""

    def limit(per: str, name: str, default: str) -> list[str]:
        rate = read_rate(environment, name, default)
        return [f"{rate.requests}/{rate.seconds}s/{per}"] if rate else []

    failures = limit("ip", "BOWTIE_ADDRESS_FAILURE_RATE", "10/m")
    failures += limit("key", "BOWTIE_ACCOUNT_FAILURE_RATE", "5/5m")
    return {
        "login": ",".join(limit("ip", "BOWTIE_SIGN_IN_RATE", "120/m")),
        "login_failed": ",".join(failures),
        "reset_password": "20/h/ip,3/h/key",
    }


OIDC = read_provider(os.environ)
SOCIALACCOUNT_ADAPTER = "registry.web.accounts.provider.SocialAccountAdapter"
SOCIALACCOUNT_REQUESTS_TIMEOUT = 10

REQUIRE_TOTP = read_flag(os.environ, "BOWTIE_REQUIRE_TOTP")
MFA_TOTP_ISSUER = "Bow-tie register"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be 30 s out
MFA_RECOVERY_CODE_DIGITS = 10

# For this long after a sign-in or a confirmation, a session may change accounts and access.
ACCOUNT_REAUTHENTICATION_TIMEOUT = 300
PASSWORD_RESET_TIMEOUT = 3600
# 0 lets a token live for ever.
TOKEN_MAX_DAYS = read_number(os.environ, "BOWTIE_TOKEN_MAX_DAYS", 0, 36_500)

ACCOUNT_RATE_LIMITS = read_sign_in_limits(os.environ)
API_RATE = read_rate(os.environ, "BOWTIE_API_RATE", "60000/m")
WRONG_TOKEN_RATE = read_rate(os.environ, "BOWTIE_WRONG_TOKEN_RATE", "60/m")
