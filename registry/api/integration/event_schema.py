"""The `webhooks` section of the OpenAPI schema: what the register sends."""

from typing import Any

from django.utils import translation

from registry.services.integration.deliveries import TIMEOUT_SECONDS
from registry.services.integration.events import EVENTS, TEST_EVENT

_SIGNATURE = "v1,[A-Za-z0-9+/]{43}="
_HEADERS = {
    "webhook-id": ("^msg_[0-9a-f]{32}$", "The same in every attempt and replay of a message."),
    "webhook-timestamp": ("^[0-9]+$", "When this attempt was signed, in seconds since 1970."),
    "webhook-signature": (
        f"^{_SIGNATURE}( {_SIGNATURE})*$",
        "As in Standard Webhooks: `v1,` and the HMAC-SHA256 of `ID.TIMESTAMP.BODY` in base64. "
        "The key is the secret after `whsec_`, decoded from base64. For 24 hours after a new "
        "secret is made, the old one's signature follows after a space.",
    ),
}
_RESPONSES = {
    "2XX": {"description": f"Delivered, if it comes within {TIMEOUT_SECONDS} s."},
    "410": {"description": "Switches the webhook off."},
    "default": {
        "description": "Tried again later, ten times at most. A redirect is not followed.",
        "headers": {
            "Retry-After": {
                "description": "Seconds to wait at least, up to a day.",
                "schema": {"type": "integer"},
            }
        },
    },
}


def describe_webhooks(event: dict[str, Any]) -> dict[str, Any]:
    """`event` is the schema of an entry of the change feed, which is also a message's body."""
    with translation.override(None):
        summaries = {name: str(label) for name, label in EVENTS.items()}
    summaries[TEST_EVENT] = "Someone asked for a test event"
    return {name: {"post": _operation(name, text, event)} for name, text in summaries.items()}


def _operation(name: str, summary: str, event: dict[str, Any]) -> dict[str, Any]:
    own_type = {"type": "object", "properties": {"type": {"type": "string", "const": name}}}
    return {
        "operationId": f"on_{name.replace('.', '_')}",
        "summary": summary,
        "tags": ["events"],
        # The signature is all that it carries.
        "security": [],
        "parameters": [
            {
                "name": header,
                "in": "header",
                "required": True,
                "description": description,
                "schema": {"type": "string", "pattern": pattern},
            }
            for header, (pattern, description) in _HEADERS.items()
        ],
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": {"allOf": [event, own_type]}}},
        },
        "responses": _RESPONSES,
    }
