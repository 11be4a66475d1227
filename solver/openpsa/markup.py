"""A file's bytes to XML elements, and errors that name the file and line of an element."""

import re
from collections.abc import Collection
from contextlib import suppress
from difflib import get_close_matches
from typing import Any
from xml.parsers import expat

from lxml import etree

from solver.errors import DocumentError, Problem, suggestion
from solver.language import _
from solver.source import Source, at_line, declared_code_page, decode_text

Element = Any

ANNOTATIONS = ("label", "attributes")

MAX_ELEMENTS = 2_000_000

_LAST_EXACT_LINE = 65_535
_ROOTS = ("opsa-mef", "open-psa")
_REACHING_OUT = ("include", "extern-function", "define-extern-function", "define-extern-library")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_PROLOG_PART = re.compile(r"\s+|<!--.*?-->|<\?.*?\?>|<!DOCTYPE\s+[\w\-]+\s*>", re.DOTALL)
_LOOSE_TEXT = "//text()[normalize-space()][not(parent::label or parent::frequency[not(* or @*)])]"
_NUMBER = re.compile(r"[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?", re.ASCII)


class _Parser(etree.XMLParser):
    """Every element can find its parser, and through it the name of its file."""

    file = ""
    content = b""
    lines: dict[Element, int] | None = None


def parse(source: Source) -> Element:
    """The root element, without comments or namespaces."""
    text = _text(source).replace("\r\n", "\n").replace("\r", "\n")
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if text.startswith("<!DOCTYPE", start := _end_of_prolog(text)):
        message = _("A <!DOCTYPE> with a DTD or entities is never read. Remove it.")
        raise source.error(message, at_line(text.count("\n", 0, start) + 1))
    # The tree takes thirty times the memory of an empty element's text.
    if text.count("<") - text.count("</") - text.count("<!--") > MAX_ELEMENTS:
        message = _("The file holds more than {limit} elements.")
        raise source.error(message.format(limit=f"{MAX_ELEMENTS:,}"))
    parser = _Parser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    parser.file, parser.content = source.name, text.rstrip("\0").encode(errors="replace")
    try:
        root = etree.fromstring(parser.content, parser)
    except etree.XMLSyntaxError as error:
        message = _("Not well-formed XML: {cause}").format(cause=error.msg)
        if "Excessive depth" in error.msg:
            message = _(
                "Elements are nested too deeply. Give the inner formulas gates of their own."
            )
        raise source.error(message, at_line(error.lineno or 1)) from None
    if "xmlns" in text:
        _drop_namespaces(root)
    for element in root.iter(*_REACHING_OUT):
        message = _("{element} is always refused: a model cannot load other files or code.")
        if element.tag == "include":
            message += " " + _("Give all the files of the model together instead.")
        raise refusal(element, message)
    if root.tag not in _ROOTS:
        raise refusal(root, _("Not an Open-PSA model: the root is {element}, not <opsa-mef>."))
    _refuse_loose_text(root)
    return root


def _end_of_prolog(text: str) -> int:
    """A loop, since before Python 3.11.5 a possessive repeat keeps part of a failed match."""
    end = 0
    while part := _PROLOG_PART.match(text, end):
        end = part.end()
    return end


def _refuse_loose_text(root: Element) -> None:
    if not etree.tostring(root, method="text", encoding="utf-8").strip():
        return
    for text in root.xpath(_LOOSE_TEXT):
        if not text.isspace():
            message = _("The text '{text}' has no meaning at {element}.")
            raise refusal(text.getparent(), message, text=text.strip()[:40])


def _text(source: Source) -> str:
    if (encoding := declared_code_page(source.content)) is None:
        return decode_text(source)
    if encoding in {"iso-8859-1", "latin1", "latin-1"} and not _has_undefined_1252(source.content):
        encoding = "cp1252"
    try:
        return source.content.decode(encoding).rstrip("\x1a")
    except (LookupError, UnicodeError) as error:
        line = source.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = _("Cannot be read in its declared encoding, {encoding}. Save it as UTF-8.")
        raise source.error(message.format(encoding=encoding), at_line(line)) from None


def _has_undefined_1252(content: bytes) -> bool:
    return bool(re.search(rb"[\x81\x8d\x8f\x90\x9d]", content))


def _drop_namespaces(root: Element) -> None:
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        for key in [key for key, _value in element.items() if key.startswith("{")]:
            del element.attrib[key]


def _line(element: Element) -> int:
    """libxml2 only estimates lines beyond its limit, so there the file is scanned once more."""
    if element.sourceline < _LAST_EXACT_LINE:
        return int(element.sourceline)
    tree = element.getroottree()
    if tree.parser.lines is None:
        lines: list[int] = []
        scanner = expat.ParserCreate("utf-8")
        scanner.StartElementHandler = lambda *_tag: lines.append(scanner.CurrentLineNumber)
        with suppress(expat.ExpatError):
            scanner.Parse(tree.parser.content, True)
        tree.parser.lines = dict(zip(tree.iter(), lines, strict=False))
    return int(tree.parser.lines.get(element, element.sourceline))


def place(element: Element) -> str:
    return f"{element.getroottree().parser.file}, {at_line(_line(element))}"


def refusal(element: Element, template: str, hint: str = "", **values: object) -> DocumentError:
    """An error at `element`. In `template`, {element} stands for its tag and name."""
    name = element.get("name")
    shown = f'<{element.tag} name="{name[:100]}">' if name else f"<{element.tag}>"
    message = template.format(element=shown, **values) + hint
    holders = (above for above in element.iterancestors() if above.tag.startswith("define-"))
    if not element.tag.startswith("define-") and (holder := next(holders, None)) is not None:
        message = f"{holder.get('name', '')[:100]}: {message}"
    file = element.getroottree().parser.file
    return DocumentError([Problem(at_line(_line(element)), message, file)])


def unsupported(element: Element, known: Collection[str]) -> DocumentError:
    # All definitions are near each other in spelling, so only the rest of the tag is compared.
    stem = element.tag.removeprefix("define-")
    near = get_close_matches(stem, {tag.removeprefix("define-") for tag in known}, 1, 0.8)
    hint = suggestion(element.tag, [tag for tag in known if tag.removeprefix("define-") in near])
    return refusal(element, _("{element} is not supported here."), hint)


def check_keys(element: Element, known: Collection[str]) -> None:
    """Refuse XML attributes that would otherwise be passed over."""
    for key in element.keys():  # noqa: SIM118 (an element iterates over its children)
        if key not in known:
            message = _("{element} does not take '{key}'.")
            raise refusal(element, message, suggestion(key, known), key=key[:100])


def check_leaf(element: Element, known: Collection[str]) -> None:
    check_keys(element, known)
    if len(element):
        raise unsupported(element[0], ())


def required(element: Element, key: str) -> str:
    value: str = element.get(key, "").strip()
    if not value:
        raise refusal(element, _("{element} needs '{key}'."), key=key)
    return value


def number(element: Element, key: str = "value") -> float:
    return number_from(element, required(element, key))


def number_from(element: Element, text: str) -> float:
    if not _NUMBER.fullmatch(text) or abs(value := float(text)) == float("inf"):
        message = _("'{text}' is not a finite number. Write it as 0.001 or 1e-3.")
        raise refusal(element, message, text=text[:40])
    return value


def whole_number(element: Element, key: str) -> int:
    value = number(element, key)
    if value < 0 or not value.is_integer():
        raise refusal(element, _("'{key}' of {element} must be a whole number."), key=key)
    return int(value)


def truth(element: Element) -> bool:
    check_leaf(element, ("value",))
    text = required(element, "value")
    if text.lower() not in {"true", "false", "1", "0"}:
        raise refusal(element, _("'{text}' is neither true nor false."), text=text[:40])
    return text.lower() in {"true", "1"}


def content(element: Element) -> list[Element]:
    """The children, apart from the label and attributes."""
    return [child for child in element[:] if child.tag not in ANNOTATIONS]


def only_child(element: Element) -> Element:
    children = content(element)
    if len(children) != 1:
        raise wrong_count(element, len(children), "1")
    return children[0]


def wrong_count(element: Element, count: int, wanted: str) -> DocumentError:
    message = _("{element} has {count} arguments, but takes {wanted}.")
    return refusal(element, message, count=count, wanted=wanted)


def label(element: Element) -> str:
    for child in element.iterchildren("label"):
        return " ".join("".join(child.itertext()).split())
    return ""


def attributes(element: Element) -> list[Element]:
    """The <attribute> elements that annotate a definition."""
    return [attribute for group in element.iterchildren("attributes") for attribute in group]
