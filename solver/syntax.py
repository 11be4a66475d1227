"""JSON and YAML text to plain data, refusing what would be silently misread."""

import json
import re
from collections import Counter
from typing import Any

from solver.language import _
from solver.source import Source, at_line, decode_text

_DEEPEST_YAML = 320


class _RepeatedKey(Exception):
    pass


def load_data(source: Source) -> Any:
    text = decode_text(source)
    if not text.strip():
        raise source.error(_("The file is empty."))
    name = source.name.lower()
    looks_like_json = text.lstrip()[0] in "{[" and not name.endswith((".yaml", ".yml"))
    is_json = looks_like_json or name.endswith(".json")
    try:
        return _load_json(source, text) if is_json else _load_yaml(source, text)
    except RecursionError:
        raise source.error(_("The file is nested too deeply.")) from None


def _repeated_key_message(key: object) -> str:
    return _("The key '{key}' is given twice in one object.").format(key=key)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _count)] = Counter(key for key, _value in pairs).most_common(1)
        raise _RepeatedKey(key, data.get("code"))
    return data


def _load_json(source: Source, text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        message = _("Not valid JSON at column {column}: {cause}.").format(
            column=error.colno, cause=error.msg
        )
        raise source.error(message, at_line(error.lineno)) from None
    except _RepeatedKey as error:
        key, code = error.args
        place = code if isinstance(code, str) else ""
        raise source.error(_repeated_key_message(key), place) from None
    except ValueError:
        raise source.error(_("A number has too many digits.")) from None


# YAML 1.2's plain scalars. PyYAML follows 1.1, where the keys `yes` and `no` are booleans,
# 1e-3 is text and 010 is eight.
_YAML_CONSTANTS = {"true": True, "false": False, "null": None, "~": None, "": None}
_YAML_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_YAML_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_YAML_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)


def _plain_scalar(text: str) -> Any:
    if text.lower() in _YAML_CONSTANTS:
        return _YAML_CONSTANTS[text.lower()]
    if _YAML_INTEGER.fullmatch(text):
        return int(text)
    if _YAML_FLOAT.fullmatch(text):
        return float(text)
    if _YAML_NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    return text


def _load_yaml(source: Source, text: str) -> Any:
    import yaml

    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    anchors: dict[str, Any] = {}

    def place_of(event: Any) -> str:
        return at_line(event.start_mark.line + 1)

    def read(event: Any, depth: int) -> Any:
        place = place_of(event)
        if depth > _DEEPEST_YAML:
            raise source.error(_("The file is nested too deeply."), place)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                message = _("The alias '{name}' has no anchor before it.")
                raise source.error(message.format(name=event.anchor), place)
            return anchors[event.anchor]
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = _plain_scalar(event.value) if event.implicit[0] else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(entry := next(events), yaml.SequenceEndEvent):
                value.append(read(entry, depth + 1))
        else:
            value = {}
            while not isinstance(key := next(events), yaml.MappingEndEvent):
                place = place_of(key)
                if not isinstance(key, yaml.ScalarEvent):
                    raise source.error(_("A key must be plain text."), place)
                if key.value in value:
                    raise source.error(_repeated_key_message(key.value), place)
                value[key.value] = read(next(events), depth + 1)
        if event.anchor:
            anchors[event.anchor] = value
        return value

    try:
        documents = [
            read(next(events), 0) for event in events if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        message = _("Not valid YAML: {cause}.").format(cause=cause)
        raise source.error(message, at_line(mark.line + 1) if mark else "") from None
    documents = [document for document in documents if document is not None]
    return documents[0] if len(documents) == 1 else documents
