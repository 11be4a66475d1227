import json

from django.test import Client
from django.urls import URLResolver

from registry.api.urls import urlpatterns
from registry.services.accounts.tokens import create_token
from registry.services.base.permissions import SYSTEM

# The others have tests in tests/plant, and tests/access walks them all.
_OTHERS = ("search/", "barrier-ranking/", "me/", "users/", "roles/", "tokens/")
CORE_ROUTES = [route for route in urlpatterns if not str(route.pattern).startswith(_OTHERS)]


class Api:
    """Paths are below /api/v1/. A body that is not text or bytes is sent as JSON."""

    def __init__(self, secret=None):
        self.client = Client(headers={"Authorization": f"Bearer {secret}"} if secret else {})

    def call(self, method, path, body="", content_type="application/json", etag=None):
        data = body if isinstance(body, str | bytes) else json.dumps(body)
        headers = {"If-Match": etag} if etag else {}
        return self.client.generic(method, f"/api/v1/{path}", data, content_type, headers=headers)

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, *body):
        return self.call("POST", path, *body)

    def put(self, path, body):
        """With the present ETag."""
        return self.call("PUT", path, body, etag=self.get(path)["ETag"])

    def listed(self, path, key="code"):
        return [row[key] for row in self.get(path).json()["results"]]


def client_of(user, **options):
    return Api(create_token(SYSTEM, user, name="test", **options)[1])


def error_of(response):
    """The status, the code and the first path of an answer that must have the error shape."""
    body = response.json()
    assert body["detail"]
    assert all(set(error) == {"path", "message", "file"} for error in body["errors"])
    return response.status_code, body["code"], body["errors"][0]["path"]


def all_routes(patterns=urlpatterns):
    """Each named route of the API, with its path."""
    for route in patterns:
        if isinstance(route, URLResolver):
            yield from all_routes(route.url_patterns)
        elif route.name:
            yield str(route.pattern), route
