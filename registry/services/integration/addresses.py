"""Which addresses the register may call. Nothing here touches the network."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import quote, urlsplit

from registry.services.integration.faults import Fault

Address = IPv4Address | IPv6Address
Allowance = tuple[str, int | None]

_DEFAULT_PORTS = {"http": 80, "https": 443}
_NAME = re.compile(r"(?=.{1,253}$)[a-z0-9_-]+(\.[a-z0-9_-]+)*")
_GLOBAL_IPV6 = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# Some Python versions take these for global. The IPv6 ones tunnel to IPv4, or are for documents.
_SPECIAL = [
    ip_network(text)
    for text in ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")
]


@dataclass(frozen=True)
class Endpoint:
    scheme: str
    host: str
    port: int
    target: str

    @property
    def authority(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return host if self.port == _DEFAULT_PORTS[self.scheme] else f"{host}:{self.port}"

    @property
    def origin(self) -> str:
        """All of an address that may be logged: a path or a query can hold a secret."""
        return f"{self.scheme}://{self.authority}"


def parse_url(url: str) -> Endpoint:
    try:
        parts = urlsplit(url)
        host, port = normalise_host(parts.hostname or ""), parts.port
    except ValueError:
        raise Fault("bad_url") from None
    if parts.scheme not in _DEFAULT_PORTS or "@" in parts.netloc or port == 0:
        raise Fault("bad_url")
    if not url.isprintable():
        raise Fault("bad_url")
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    target = quote(target, safe="%/?=&:;,+@!$'()*~[]")
    return Endpoint(parts.scheme, host, port or _DEFAULT_PORTS[parts.scheme], target)


def origin_of(url: str) -> str:
    return parse_url(url).origin if url else ""


def normalise_host(text: str) -> str:
    """A name or an address in its one spelling. Raises ValueError."""
    if address := as_address(text):
        return str(address)
    name = text.rstrip(".").encode("idna").decode().lower()
    if not _NAME.fullmatch(name):
        raise ValueError(text)
    return name


def as_address(text: str) -> Address | None:
    try:
        return ip_address(text)
    except ValueError:
        return None


def _unwrapped(address: Address) -> Address:
    if isinstance(address, IPv6Address):
        if address in _NAT64:
            return IPv4Address(address.packed[-4:])
        return address.ipv4_mapped or address
    return address


def is_public(address: Address) -> bool:
    address = _unwrapped(address)
    if isinstance(address, IPv6Address) and address not in _GLOBAL_IPV6:
        return False
    special = address.is_multicast or any(address in network for network in _SPECIAL)
    return address.is_global and not special


def may_connect(host: str, address: Address, port: int, allowed: Iterable[Allowance]) -> bool:
    """An allowed name does not open link-local addresses, where clouds keep their credentials."""
    address = _unwrapped(address)
    for entry, only_port in allowed:
        if only_port not in (None, port):
            continue
        if "/" in entry or as_address(entry):
            if address in ip_network(entry):
                return True
        elif entry == host and not address.is_link_local:
            return True
    return is_public(address)
