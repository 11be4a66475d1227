import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from registry.models.integration import Message, Source, Webhook
from registry.models.live import Impairment, ProofTest
from registry.services.base.permissions import SYSTEM
from registry.services.core import equipment, sites
from registry.services.integration import deliveries, intake, pulling, sources
from registry.services.integration.thread_pool import lease_of


def add_tags(*tags, site=None):
    site = site or sites.default_site()
    return [equipment.create_equipment(SYSTEM, site, tag=tag) for tag in tags]


def new_source(code="cmms", profile="native", site=None, **settings):
    site = site or sites.default_site()
    return sources.create_source(SYSTEM, site, code=code, profile=profile, **settings)


def edit_profile(source, **keys):
    definition = source.profile | keys
    return sources.set_profile(SYSTEM, source, definition, expected_version=source.version)


def at(hour):
    return f"2026-03-02T{hour:02}:00:00+00:00"


def order(status, hour, tag="P-1", number="WO-1", **keys):
    return {
        "external_id": number,
        "equipment": tag,
        "status": status,
        "changed_at": at(hour),
    } | keys


def send(source, *records):
    return [receipt.outcome for receipt in intake.receive_json(SYSTEM, source, list(records))]


def outages():
    """Those that count or counted: tag, kind, and the times of start and end."""
    rows = Impairment.objects.filter(cancelled_at=None).select_related("equipment")
    return sorted(
        (str(row.target), row.kind, *(t.isoformat() if t else "" for t in times))
        for row in rows
        for times in [(row.starts_at, row.restored_at)]
    )


def out_now():
    return sorted(str(row.target) for row in Impairment.objects.active())


def inbox():
    """The causes."""
    return sorted(row.fault["code"] for row in Message.objects.filter(status="inbox"))


def checks():
    rows = ProofTest.objects.filter(voided_at=None)
    return sorted((str(row.target), row.passed, row.performed_at.isoformat()) for row in rows)


def deliver_due():
    """As the schedule does, but in this thread and so in the test's transaction."""
    for webhook in deliveries.due_webhooks():
        lease = lease_of(Webhook.objects.filter(pk=webhook.pk))
        assert lease.take()
        deliveries.deliver(webhook.pk, lease)
        lease.release()


def pull(source):
    sources.pull_now(SYSTEM, source)
    pulling.pull(source.pk, lease_of(Source.objects.filter(pk=source.pk)))
    source.refresh_from_db()
    return source.pull_fault and source.pull_fault["code"]


@dataclass
class Request:
    path: str
    headers: dict
    body: bytes


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        self.server.requests.append(request := Request(self.path, headers, body))
        answer = self.server.answer(request)
        if callable(answer):
            return answer(self.wfile)
        status, headers, data = answer
        content = data if isinstance(data, bytes) else json.dumps(data).encode()
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(content)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


@contextmanager
def loopback_server(tls=None):
    """Keeps its `requests`. `answer(request)` gives status, headers and body, or a writer."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.requests, server.answer = [], lambda request: (200, {}, b"")
        server.port = server.server_address[1]
        server.url = f"http://plant.test:{server.port}"
        server.handle_error = lambda *arguments: None  # the client may hang up
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
