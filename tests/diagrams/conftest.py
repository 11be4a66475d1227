import mimetypes
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from django.contrib.staticfiles import finders

from registry.diagrams import OptionError, viewer_html
from tests.diagrams.models import draw

PAGE = """<!doctype html><html lang="en"><title>Diagram</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<link rel="stylesheet" href="/static/registry/diagrams/viewer.css">
<script type="module" src="/static/registry/diagrams/viewer.js"></script>
<main><h1>Diagram</h1>{viewer}
<button data-cut-set='["ROUTING","OP","LS[LS-A,LS-B]"]'>Top cut set</button>
<button data-cut-set='["ROUTING","UPS","IGN"]' data-cut-set-target="VCE">Explosion cut set</button>
</main>"""


@pytest.fixture
def site():
    """A page with a viewer of `site.document`, under a strict content security policy."""
    state = SimpleNamespace(document=None, result=None, signed_in=True)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            try:
                status, (kind, body) = 200, self.content(*self.path.partition("?")[::2])
            except OptionError as error:
                status, kind, body = 400, "text/plain", str(error).encode()
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Security-Policy", "default-src 'self'; img-src data: blob:")
            self.end_headers()
            self.wfile.write(body)

        def content(self, path, query):
            if path.startswith("/static/"):
                with open(finders.find(path.removeprefix("/static/")), "rb") as file:  # noqa: PTH123
                    return mimetypes.guess_type(path)[0] or "font/ttf", file.read()
            svg = draw(state.document, query, state.result)
            if path == "/diagram.svg" and state.signed_in:
                return "image/svg+xml", svg.encode()
            viewer = viewer_html(svg, url=f"/diagram.svg?{query}", name=state.document.code)
            return "text/html; charset=utf-8", PAGE.format(viewer=viewer).encode()

        def log_message(self, *_arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}/"
        yield state
        server.shutdown()
