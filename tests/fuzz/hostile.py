"""Values that break parsers, databases, calendars and floating point."""

NUL, SURROGATE = "a\x00b", "\ud800"
# It grows when it is folded for search, and is a digit to `isdigit` but not to `int`.
GROWING, RAISED = "ﷺ" * 99, "²"
SHAPES = [None, NUL, [[]], [{}], [NUL], [2**63], {NUL + SURROGATE: 2**63}]
BY_KIND = {
    "string": [NUL, SURROGATE, "x" * 20_000, GROWING, ""],
    "integer": [2**63, 2**31, -1],
    "number": [1e308, 1e15, 5e-324, float("nan"), 10**400, -1],
    "moment": [
        "9999-12-31T23:59:59-23:00",
        "0001-01-01T00:00:00+23:00",
        "9999-12-31T12:00",
        "0001-01-02T12:00",
        "9999-12-31",
        "0001-01-01",
    ],
    "boolean": [[{}]],
    "choice": [NUL, [{}]],
    "array": SHAPES,
    "object": SHAPES,
}
IN_JSON = [value for values in BY_KIND.values() for value in values]
_KINDS = {dict: "object", list: "array", bool: "boolean", int: "number", float: "number"}


def for_text(kind):
    """In a query or a form, where a string may stand for an id or a time."""
    if kind in ("string", "array", "object"):
        return [NUL, RAISED, "9" * 30, "0001-01-01T00:00:00+23:00", "9999-12-31"]
    return [NUL] if kind in ("boolean", "choice") else list(map(str, BY_KIND[kind]))


def places(data, trail=()):
    """The path and the kind of each value, but only of the first entry of a list."""
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(min(len(data), 1)):
            yield (*trail, key), _KINDS.get(type(data[key]), "string")
            yield from places(data[key], (*trail, key))


def with_value(data, trail, value):
    if not trail:
        return value
    key, *rest = trail
    changed = data.copy()
    changed[key] = with_value(data[key], rest, value) if rest else value
    return changed
