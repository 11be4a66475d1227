"""JSON and YAML text to plain data, refusing what would be silently misread."""

import json
import re
from collections import Counter
from itertools import chain
from typing import Any, NamedTuple

from solver.errors import DocumentError
from solver.language import _
from solver.source import Source, at_line, decode_text

MAX_DEPTH = 320
MAX_CONTAINERS = 2_000_000
# What a YAML file's aliases may stand for, all together.
MAX_ALIASED_VALUES = 5_000_000
MAX_ALIASED_CHARACTERS = 100_000_000

_JSON_TEXT = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


class _RepeatedKey(Exception):
    pass


def load_data(source: Source) -> Any:
    source.check_size()
    text = decode_text(source)
    if not text.strip():
        raise source.error(_("The file is empty."))
    name = source.name.lower()
    looks_like_json = text.lstrip()[0] in "{[" and not name.endswith((".yaml", ".yml"))
    is_json = looks_like_json or name.endswith(".json")
    try:
        return _load_json(source, text) if is_json else _load_yaml(source, text)
    except RecursionError:
        raise _too_deep(source) from None


def _too_deep(source: Source, place: str = "") -> DocumentError:
    message = _("The file is nested too deeply: more than {limit} levels.")
    return source.error(message.format(limit=MAX_DEPTH), place)


def _too_many(source: Source, place: str = "") -> DocumentError:
    message = _("The file holds more than {limit} lists and objects.")
    return source.error(message.format(limit=f"{MAX_CONTAINERS:,}"), place)


def _repeated_key_message(key: object) -> str:
    return _("The key '{key}' is given twice in one object.").format(key=str(key)[:100])


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _count)] = Counter(key for key, _value in pairs).most_common(1)
        raise _RepeatedKey(key, data.get("code"))
    return data


def _brackets(text: str) -> int:
    return text.count("[") + text.count("{")


def _load_json(source: Source, text: str) -> Any:
    # An empty list takes twenty times the memory of its text, so they are counted first.
    if _brackets(text) > MAX_CONTAINERS and _brackets(_JSON_TEXT.sub("", text)) > MAX_CONTAINERS:
        raise _too_many(source)
    layer = [data := _parse_json(source, text)]
    for _depth in range(MAX_DEPTH + 1):
        holders = (v.values() if type(v) is dict else v for v in layer if type(v) in (dict, list))
        if not (layer := [*chain.from_iterable(holders)]):
            return data
    raise _too_deep(source)


def _parse_json(source: Source, text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        message = _("Not valid JSON at column {column}: {cause}.").format(
            column=error.colno, cause=error.msg
        )
        raise source.error(message, at_line(error.lineno)) from None
    except _RepeatedKey as error:
        key, code = error.args
        place = code[:100] if isinstance(code, str) else ""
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


class _Anchored(NamedTuple):
    value: Any
    values: int
    characters: int
    height: int


class _YamlReader:
    """Counts what each alias stands for, since whoever uses the data meets it every time."""

    def __init__(self, source: Source, text: str) -> None:
        import yaml

        self.yaml, self.source = yaml, source
        self.events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.anchors: dict[str, _Anchored] = {}
        self.values = self.characters = self.containers = self.deepest = 0
        self.aliased_values = self.aliased_characters = 0

    def documents(self) -> list[Any]:
        starts = (e for e in self.events if isinstance(e, self.yaml.DocumentStartEvent))
        return [self._read(next(self.events), 0) for _start in starts]

    def _read(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise _too_deep(self.source, _line_of(event))
        if isinstance(event, self.yaml.AliasEvent):
            return self._aliased(event, depth)
        values, characters, deepest = self.values, self.characters, self.deepest
        self.values, self.deepest = values + 1, depth
        if isinstance(event, self.yaml.ScalarEvent):
            self.characters += len(event.value)
            value = _plain_scalar(event.value) if event.implicit[0] else event.value
        else:
            value = self._container(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(
                value, self.values - values, self.characters - characters, self.deepest - depth
            )
        self.deepest = max(deepest, self.deepest)
        return value

    def _container(self, event: Any, depth: int) -> Any:
        yaml, events = self.yaml, self.events
        self.containers += 1
        if self.containers > MAX_CONTAINERS:
            raise _too_many(self.source, _line_of(event))
        if isinstance(event, yaml.SequenceStartEvent):
            entries = []
            while not isinstance(entry := next(events), yaml.SequenceEndEvent):
                entries.append(self._read(entry, depth + 1))
            return entries
        keyed: dict[str, Any] = {}
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.source.error(_("A key must be plain text."), _line_of(key))
            if key.value in keyed:
                raise self.source.error(_repeated_key_message(key.value), _line_of(key))
            self.characters += len(key.value)
            keyed[key.value] = self._read(next(events), depth + 1)
        return keyed

    def _aliased(self, event: Any, depth: int) -> Any:
        if not (anchored := self.anchors.get(event.anchor)):
            message = _("The alias '{name}' has no anchor before it.")
            raise self.source.error(message.format(name=event.anchor[:100]), _line_of(event))
        self.values += anchored.values
        self.characters += anchored.characters
        self.aliased_values += anchored.values
        self.aliased_characters += anchored.characters
        self.deepest = max(self.deepest, depth + anchored.height)
        if self.deepest > MAX_DEPTH:
            raise _too_deep(self.source, _line_of(event))
        if (
            self.aliased_values > MAX_ALIASED_VALUES
            or self.aliased_characters > MAX_ALIASED_CHARACTERS
        ):
            message = _("The aliases stand for more than {values} values or {text} characters.")
            limits = {"values": f"{MAX_ALIASED_VALUES:,}", "text": f"{MAX_ALIASED_CHARACTERS:,}"}
            raise self.source.error(message.format(**limits), _line_of(event))
        return anchored.value


def _line_of(event: Any) -> str:
    return at_line(event.start_mark.line + 1)


def _load_yaml(source: Source, text: str) -> Any:
    import yaml

    try:
        documents = _YamlReader(source, text).documents()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        message = _("Not valid YAML: {cause}.").format(cause=cause)
        raise source.error(message, at_line(mark.line + 1) if mark else "") from None
    documents = [document for document in documents if document is not None]
    return documents[0] if len(documents) == 1 else documents
