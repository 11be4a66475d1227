"""What in a new OpenAPI schema would break a client that was written against an old one."""

from dataclasses import dataclass, field

UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
ANY_TYPE = ("null", "boolean", "number", "string", "array", "object")


def breaks(old, new):
    """A set of `place: fault`. A fault in a named component is given once, under its name."""
    found = set()
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            place = f"{method.upper()} {path.removeprefix('/api/v1/')}"
            if after := new["paths"].get(path, {}).get(method):
                found |= set(_operation(old, new, before, after, place))
            else:
                found.add(f"{place}: is gone")
    return found


def _operation(old, new, before, after, place):
    sent, received = Comparison(old, new, sent=True), Comparison(old, new, sent=False)
    if before["operationId"] != after["operationId"]:
        yield f"{place}: has another operationId"
    if any(way not in after.get("security", [{}]) for way in before.get("security", [{}])):
        yield f"{place}: takes fewer kinds of credentials"

    were, are = (
        {(p["in"], p["name"]): p for p in o.get("parameters", [])} for o in (before, after)
    )
    for key in were.keys() | are.keys():
        name = f"{place} {key[0]} {key[1]}"
        if key not in are:
            yield f"{name}: is gone"
        elif are[key].get("required") and not were.get(key, {}).get("required"):
            yield f"{name}: is newly required"
        elif key in were:
            yield from sent.shapes(were[key]["schema"], are[key]["schema"], name)

    was, now = before.get("requestBody", {}), after.get("requestBody", {})
    if now.get("required") and not was.get("required"):
        yield f"{place} body: is newly required"
    yield from sent.contents(was, now, f"{place} body")

    for status, was in before["responses"].items():
        if (now := after["responses"].get(status)) is None:
            yield f"{place} {status}: is gone"
            continue
        for header in was.get("headers", {}).keys() - now.get("headers", {}).keys():
            yield f"{place} {status} header {header}: is gone"
        yield from received.contents(was, now, f"{place} {status}")


@dataclass
class Comparison:
    """What is sent may only be allowed more. What is received may only gain keys and choices."""

    old: dict
    new: dict
    sent: bool
    seen: set = field(default_factory=set)

    def contents(self, was, now, place):
        for media, content in was.get("content", {}).items():
            if (present := now.get("content", {}).get(media)) is None:
                yield f"{place}: {media} is gone"
            else:
                yield from self.shapes(content.get("schema", {}), present.get("schema", {}), place)

    def shapes(self, was, now, place):
        were, are = _alternatives(was, self.old), _alternatives(now, self.new)
        if not self.sent and len(were) == len(ANY_TYPE):
            return  # nothing was promised
        for one in were if self.sent else are:
            others = are if self.sent else were
            pairs = [(one, other) if self.sent else (other, one) for other in others]
            if fitting := [pair for pair in pairs if self._types_fit(*pair)]:
                yield from min(([*self._details(*pair, place)] for pair in fitting), key=len)
            else:
                verb = "no longer takes" if self.sent else "may now be"
                yield f"{place}: {verb} {one['type']}"

    def _types_fit(self, was, now):
        narrow, wide = (was, now) if self.sent else (now, was)
        return wide["type"] in (narrow["type"], narrow["type"] == "integer" and "number")

    def _details(self, was, now, place):
        pair = (was.get("name"), now.get("name"))
        if pair in self.seen:  # a component that contains itself
            return
        if was["type"] == "object" and all(pair):
            self.seen.add(pair)
            place = was["name"]
        yield from self._values(was, now, place)
        yield from self._keys(was, now, place)
        for part in ("items", "additionalProperties"):
            if isinstance(was.get(part), dict) or isinstance(now.get(part), dict):
                inner = (s[part] if isinstance(s.get(part), dict) else {} for s in (was, now))
                yield from self.shapes(*inner, f"{place}[]")
        self.seen.discard(pair)

    def _values(self, was, now, place):
        if "enum" in now and (lost := [v for v in was.get("enum", []) if v not in now["enum"]]):
            yield f"{place}: has lost the choices {lost}"
        for key in ("enum", "format", "pattern"):
            # A limit may be dropped from what is sent, and a promise added to what is received.
            harmless = key not in (now if self.sent else was)
            same = key in was and key in now and (key == "enum" or was[key] == now[key])
            if not (harmless or same):
                yield f"{place}: has another {key}"
        if not self.sent:
            return
        if "default" in was and was["default"] != now.get("default"):
            yield f"{place}: has another default"
        for key in (*UPPER_BOUNDS, *LOWER_BOUNDS):
            loosest = max if key in UPPER_BOUNDS else min
            if key in now and (key not in was or loosest(was[key], now[key]) != now[key]):
                yield f"{place}: has a tighter {key}"

    def _keys(self, was, now, place):
        required = [set(shape.get("required", ())) for shape in (was, now)]
        for key, shape in was.get("properties", {}).items():
            if (present := now.get("properties", {}).get(key)) is None:
                yield f"{place}.{key}: is gone"
            elif self.sent and present.get("readOnly") and not shape.get("readOnly"):
                yield f"{place}.{key}: is newly read-only"
            elif not self.sent and key in required[0] - required[1]:
                yield f"{place}.{key}: may now be absent"
            else:
                yield from self.shapes(shape, present, f"{place}.{key}")
        if self.sent:
            yield from (f"{place}.{key}: is newly required" for key in required[1] - required[0])
            if now.get("additionalProperties") is False is not was.get("additionalProperties"):
                yield f"{place}: no longer takes other keys"


def _alternatives(shape, schema):
    """The shape as a list of plain ones, each of one type and with no reference at its top."""
    shape = dict(shape)
    if reference := shape.pop("$ref", None):
        name = reference.rpartition("/")[2]
        return _alternatives(schema["components"]["schemas"][name] | shape | {"name": name}, schema)
    if parts := shape.pop("allOf", None):
        if len(parts) == 1:
            return _alternatives(parts[0] | shape, schema)
        objects = [plain for part in parts for plain in _alternatives(part, schema)]
        keys = {key: inner for one in objects for key, inner in one.get("properties", {}).items()}
        required = [key for one in objects for key in one.get("required", ())]
        return [{"type": "object", "properties": keys, "required": required}]
    if parts := shape.pop("oneOf", None) or shape.pop("anyOf", None):
        return [plain for part in parts for plain in _alternatives(shape | part, schema)]
    if "const" in shape:
        shape["enum"] = [shape["const"]]
    if "enum" in shape and "type" not in shape:
        shape["type"] = ["null" if value is None else "string" for value in shape["enum"][:1]]
    types = shape.get("type", ANY_TYPE)
    return [
        {"type": "null"} if one == "null" else shape | {"type": one}
        for one in ([types] if isinstance(types, str) else types)
    ]
