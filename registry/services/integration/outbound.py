"""All outgoing HTTP. httpcore ignores proxy variables, redirects and compression."""

import socket
import ssl
import time
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from ipaddress import ip_address
from threading import Thread
from typing import Any

import httpcore

from bowtie.tls import failure_reason
from registry.models.integration import AllowedHost
from registry.services.integration.addresses import Allowance, may_connect, parse_url
from registry.services.integration.faults import Fault


@dataclass(frozen=True)
class Response:
    status: int
    headers: dict[str, str]
    body: bytes

    @property
    def fault(self) -> Fault | None:
        if 200 <= self.status < 300:
            return None
        return Fault("redirect" if 300 <= self.status < 400 else "status", status=self.status)


def allowances() -> list[Allowance]:
    return list(AllowedHost.objects.values_list("host", "port"))


def call(
    method: str,
    url: str,
    *,
    headers: Mapping[str, str],
    body: bytes | None = None,
    seconds: float,
    max_bytes: int = 0,
) -> Response:
    """`seconds` is for the whole call. With no `max_bytes` the body is not read. Raises Fault."""
    endpoint = parse_url(url)
    network = _GuardedNetwork(allowances(), _Deadline(seconds))
    address = httpcore.URL(
        scheme=endpoint.scheme, host=endpoint.host, port=endpoint.port, target=endpoint.target
    )
    sent = {"Host": endpoint.authority, "User-Agent": "bowtie-register", **headers}
    tls = _tls() if endpoint.scheme == "https" else None
    try:
        with (
            httpcore.ConnectionPool(ssl_context=tls, network_backend=network) as pool,
            pool.stream(method, address, headers=[*sent.items()], content=body) as response,
        ):
            content = bytearray()
            for chunk in response.iter_stream() if max_bytes else ():
                content += chunk
                if len(content) > max_bytes:
                    raise Fault("too_large", size=f"{max_bytes / 2**20:g}")
            received = {
                k.decode("latin-1").lower(): v.decode("latin-1") for k, v in response.headers
            }
            return Response(response.status, received, bytes(content))
    except (httpcore.TimeoutException, TimeoutError):
        raise Fault("timeout", seconds=f"{seconds:g}") from None
    except (httpcore.NetworkError, httpcore.ProtocolError):
        # Hide the exception's text, which may quote a header or the other server.
        raise Fault("no_connection") from None


@cache
def _tls() -> ssl.SSLContext:
    return httpcore.default_ssl_context()


def resolve(host: str, port: int) -> list[str]:
    return [str(info[4][0]) for info in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


class _Deadline:
    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds

    def left(self) -> float:
        if (left := self.end - time.monotonic()) <= 0:
            raise TimeoutError
        return left


class _GuardedNetwork(httpcore.NetworkBackend):
    """Resolves once, and connects to the very address that it checked."""

    def __init__(self, allowed: list[Allowance], deadline: _Deadline) -> None:
        self.allowed, self.deadline = allowed, deadline

    def connect_tcp(self, host: str, port: int, *args: Any, **kwargs: Any) -> "_TimedStream":
        addresses = [
            address
            for address in dict.fromkeys(self._resolve(host, port))
            if may_connect(host, ip_address(address), port, self.allowed)
        ]
        if not addresses:
            raise Fault("not_allowed", host=host)
        while True:
            share = self.deadline.left() / min(len(addresses), 2)
            try:
                stream = httpcore.SyncBackend().connect_tcp(addresses.pop(0), port, share)
                return _TimedStream(stream, self.deadline)
            except (httpcore.ConnectError, httpcore.ConnectTimeout):
                if not addresses:
                    raise

    def _resolve(self, host: str, port: int) -> list[str]:
        """In a thread, since the system's resolver takes no time limit."""
        found: Future[list[str]] = Future()

        def look_up() -> None:
            try:
                found.set_result(resolve(host, port))
            except (OSError, UnicodeError):
                found.set_exception(Fault("no_such_host", host=host))

        Thread(target=look_up, name="resolver", daemon=True).start()
        return found.result(self.deadline.left())


class _TimedStream(httpcore.NetworkStream):
    """Gives each read only the time that is left, so that a trickle cannot last for ever."""

    def __init__(self, stream: httpcore.NetworkStream, deadline: _Deadline) -> None:
        self.stream, self.deadline = stream, deadline

    def read(self, max_bytes: int, timeout: float | None = None) -> bytes:
        return self.stream.read(max_bytes, self.deadline.left())

    def write(self, buffer: bytes, timeout: float | None = None) -> None:
        for start in range(0, len(buffer), 4096):
            self.stream.write(buffer[start : start + 4096], self.deadline.left())

    def start_tls(
        self,
        ssl_context: ssl.SSLContext,
        server_hostname: str | None = None,
        timeout: float | None = None,
    ) -> httpcore.NetworkStream:
        try:
            self.stream = self.stream.start_tls(ssl_context, server_hostname, self.deadline.left())
        except httpcore.ConnectError as error:
            raise Fault("tls", reason=failure_reason(error)) from None
        return self

    def close(self) -> None:
        self.stream.close()

    def get_extra_info(self, info: str) -> Any:
        return self.stream.get_extra_info(info)
