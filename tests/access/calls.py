"""How a route is classified: a request that works, and the least role that may make it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

# Each may do all that those before it may.
LADDER = (
    ANYONE := "anonymous",
    VIEWER := "viewer",
    INTEGRATION := "integration",
    ENGINEER := "engineer",
    MANAGER := "safety_manager",
    ADMINISTRATOR := "administrator",
    SUPERUSER := "superuser",
)
# One of a site's rows, as `furnish` and `world` name them: {hazard.code}.
_REFERENCE = re.compile(r"\{(\w+)[\w.]*\}")
SENDER = "me"


@dataclass(frozen=True)
class Call:
    method: str
    path: str
    least: str = VIEWER
    body: dict = field(default_factory=dict)
    # The status for those who may, if it is not the usual one.
    status: int | tuple | None = None
    # What lesser roles get.
    refusal: int | tuple = 403
    # Whether it changes the database when it is allowed.
    stores: bool = False
    # Brings the site's rows into the state that the call needs.
    given: Callable | None = None
    # Whether the body is typed into the page's own form, which supplies the rest.
    in_form: bool = False
    as_json: bool = False

    def __str__(self):
        return f"{self.method} {self.path}"

    @property
    def is_api(self):
        return self.path.startswith("/api/")

    @property
    def references(self):
        return references_in(f"{self.path} {self.body}")

    def allows(self, role):
        return LADDER.index(role) >= LADDER.index(self.least)


def references_in(text):
    return set(_REFERENCE.findall(text)) - {SENDER}


def filled(value, rows):
    """With each reference replaced. One that stands alone keeps its type."""
    if isinstance(value, dict):
        return {key: filled(inner, rows) for key, inner in value.items()}
    if isinstance(value, list):
        return [filled(inner, rows) for inner in value]
    if not isinstance(value, str):
        return value

    def look_up(match):
        name, *attributes = match[0][1:-1].split(".")
        found = rows[name]
        for attribute in attributes:
            found = getattr(found, attribute)
        return found

    if alone := _REFERENCE.fullmatch(value):
        return look_up(alone)
    return _REFERENCE.sub(lambda match: str(look_up(match)), value)


def get(path, least=VIEWER, **options):
    return Call("GET", path, least, **options)


def post(path, least, body=None, **options):
    return Call("POST", path, least, body or {}, **{"stores": True} | options)


def patch(path, least, body, **options):
    return replace(post(path, least, body, **options), method="PATCH")


def put(path, least, body, **options):
    return replace(post(path, least, body, **options), method="PUT")


def delete(path, least, **options):
    return replace(post(path, least, **options), method="DELETE")


def submit(path, least, typed=None, **options):
    return post(path, least, typed, in_form=True, **options)


def form(path, least, typed=None, **options):
    """A page that only those may open who may send its form."""
    shared = {key: options[key] for key in options.keys() & {"given", "refusal"}}
    return [get(path, least, **shared), submit(path, least, typed, **options)]


def reads(*paths, least=VIEWER):
    return [get(path, least) for path in paths]


def under(prefix, *calls):
    flat = (one for each in calls for one in (each if isinstance(each, list) else [each]))
    return [replace(call, path=prefix + call.path) for call in flat]
