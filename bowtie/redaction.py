"""Takes secrets out of text that is about to be logged. It needs no settings."""

import re

HIDDEN = "[hidden]"
# An address may be quoted in another's query, and so be percent-encoded.
_SLASH = r"(?:/|%2F|%252F)"
# Each has two groups: what stays, and the secret.
_SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"({_SLASH}calendar{_SLASH})([\w-]{{20,}})",
        rf"({_SLASH}password{_SLASH}reset{_SLASH}key{_SLASH})([\w-]+)",
        r"([?&](?:code|state|token|access_token|client_secret|apikey|password)=)([^&\s\"'\\]+)",
        r"(bt_)([0-9a-f]{32,})",
        r"(whsec_)([\w+/=]{16,})",
        r"(://[^\s/:@]{0,200}:)([^\s/]{1,500})(?=@)",
    )
]


def redact(text: str) -> str:
    for secret in _SECRETS:
        text = secret.sub(rf"\1{HIDDEN}", text)
    return text
