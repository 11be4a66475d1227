"""The embedded web server."""

import errno
import http.client
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from types import FrameType
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError
from django.utils.translation import gettext as _
from waitress import wasyncore

HOST = "127.0.0.1"
THREADS = 8
# How long a stop waits for the requests in flight.
DRAIN_SECONDS = 30

SignalHandler = Callable[[int, FrameType | None], Any]


@contextmanager
def explaining_port_errors(port: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = _("Port {port} is in use. Stop what uses it, or choose another with --port.")
        else:
            message = _("Cannot listen on port {port}: {cause}. Choose another with --port.")
        raise CommandError(message.format(port=port, cause=error.strerror)) from error


@contextmanager
def reserve_port(port: int) -> Iterator[socket.socket]:
    """Bind before anything slow, so that a busy port is reported at once."""
    with socket.socket() as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        with explaining_port_errors(port):
            listener.bind((HOST, port))
        yield listener


def is_healthy(port: int) -> bool:
    # http.client, because urllib would send this through any proxy in the environment.
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(HOST, port, timeout=30)) as client,
    ):
        client.request("GET", "/healthz")
        return client.getresponse().status == http.client.OK
    return False


def defer_exits() -> list[SystemExit]:
    """Make signal handlers append their SystemExit to a list, so that no request is cut short."""
    exits: list[SystemExit] = []

    def defer(handler: SignalHandler, number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except SystemExit as error:
            exits.append(error)

    for number in signal.valid_signals():
        if callable(handler := signal.getsignal(number)):
            signal.signal(number, partial(defer, handler))
    return exits


def poll_once(sockets: dict[int, Any]) -> None:
    wasyncore.loop(timeout=0.2, map=sockets, count=1)


def drain(server: Any, sockets: dict[int, Any]) -> None:
    """Refuse new connections, and finish the requests in flight."""
    wasyncore.dispatcher.close(server)  # the listener alone: threads still need the trigger
    deadline = time.monotonic() + DRAIN_SECONDS
    while server.active_channels and time.monotonic() < deadline:
        poll_once(sockets)
        for channel in server.active_channels.values():
            if not (channel.request or channel.requests or channel.total_outbufs_len):
                channel.will_close = True


def serve(
    listener: socket.socket, on_ready: Callable[[str], None], on_stop: Callable[[], None]
) -> None:
    """Serve until a signal's handler exits. `on_ready` gets the address once it answers."""
    sockets: dict[int, Any] = {}
    port = listener.getsockname()[1]
    from bowtie.wsgi import application  # needs the settings, which the launcher has chosen by now
    from registry.services.base import write_queue

    write_queue.requests.threads = THREADS
    with explaining_port_errors(port):
        server = waitress.create_server(
            application,
            map=sockets,
            sockets=[listener],
            threads=THREADS,
            # Waitress hangs up past its limit. Below it, the sender gets our explanation.
            max_request_body_size=2 * settings.MAX_REQUEST_BYTES,
            clear_untrusted_proxy_headers=not settings.BEHIND_TLS_PROXY,
            ident=None,
        )

    def report_ready() -> None:
        while not is_healthy(port):
            time.sleep(0.5)
        on_ready(f"http://{HOST}:{port}/")

    exits = defer_exits()
    threading.Thread(target=report_ready, daemon=True).start()
    while not exits:
        poll_once(sockets)
    on_stop()
    drain(server, sockets)
