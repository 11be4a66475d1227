"""A real OpenID Connect provider on loopback, which can be watched and made to misbehave."""

import json
from contextlib import contextmanager
from threading import Thread

import jwt
import oidc_provider_mock
import requests
from flask import request
from lxml import html
from werkzeug.serving import WSGIRequestHandler, make_server

ROLES = "readers=viewer; CN=Process Safety,OU=Plant=engineer; north-leads=north:safety_manager"
ENGINEERS = "CN=Process Safety,OU=Plant"
DISCOVERY, TOKEN = "/.well-known/openid-configuration", "/oauth2/token"


def with_claims(**changes):
    def change(answer):
        claims = jwt.decode(answer["id_token"], options={"verify_signature": False}) | changes
        return answer | {"id_token": jwt.encode(claims, "k" * 32)}

    return change


class Quiet(WSGIRequestHandler):
    def log(self, *arguments):
        pass


class Provider:
    def __init__(self, tls=None):
        self.calls, self.changes, self.statuses, self.tokens = {}, {}, {}, []
        app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        app.after_request(self._watch)
        self.server = make_server("127.0.0.1", 0, app, True, request_handler=Quiet, ssl_context=tls)
        self.issuer = f"{'https' if tls else 'http'}://127.0.0.1:{self.server.server_port}"
        self.http = requests.Session()
        self.http.trust_env = False

    def _watch(self, response):
        self.calls[request.path] = request.values.to_dict()
        if response.is_json:
            self.tokens += [v for k, v in response.json.items() if k.endswith("_token")]
            if change := self.changes.get(request.path):
                response.data = json.dumps(change(response.json))
        response.status_code = self.statuses.get(request.path, response.status_code)
        # Its pages load a style sheet from elsewhere.
        response.headers["Content-Security-Policy"] = "default-src 'none'"
        return response

    def register(self, address):
        """The variables for a register at this address."""
        wanted = {"redirect_uris": [f"{address}/accounts/sso/callback/"]}
        client = self.http.post(f"{self.issuer}/oauth2/clients", json=wanted).json()
        return {
            "BOWTIE_OIDC_ISSUER": self.issuer,
            "BOWTIE_OIDC_CLIENT_ID": client["client_id"],
            "BOWTIE_OIDC_CLIENT_SECRET": client["client_secret"],
            "BOWTIE_OIDC_ROLES": ROLES,
        }

    def knows(self, subject, *groups, **claims):
        claims = {"preferred_username": "operator", "groups": groups} | claims
        self.http.put(f"{self.issuer}/users/{subject}", json=claims).raise_for_status()

    def answer(self, leaving, **form):
        """The address that the browser is sent back to, from the page that sends it away."""
        address = html.fromstring(leaving.content).get_element_by_id("provider").get("href")
        answer = self.http.post(address, data=form, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return answer.headers["Location"]

    def sign_in(self, client, subject, **form):
        return client.get(self.answer(client.post("/accounts/sso/", form), sub=subject))


@contextmanager
def running_provider(tls=None):
    provider = Provider(tls)
    Thread(target=provider.server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield provider
    finally:
        provider.server.shutdown()
