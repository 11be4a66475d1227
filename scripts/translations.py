"""Bring the Spanish catalogue in step with the sources and compile it, without GNU gettext.

Run `python -m scripts.translations`. It lists what is left to translate or correct, and exits
with 1 if there is any.
"""

import re
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "registry/locale/es/LC_MESSAGES/django.po"
COMPILED = CATALOGUE.with_suffix(".mo")
PACKAGES = ("solver", "registry", "bowtie")

_KEYWORDS = {
    **DEFAULT_KEYWORDS,
    "gettext_noop": None,
    **{
        f"{name}_lazy": DEFAULT_KEYWORDS[name]
        for name in ("gettext", "ngettext", "pgettext", "npgettext")
    },
}
_HEADER = r"""
msgid ""
msgstr ""
"Project-Id-Version: bowtie-register\n"
"Language: es\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"
"Content-Type: text/plain; charset=utf-8\n"
"""
_LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL = re.compile(rf"\b(?:n?p?gettext|_)\({_LITERAL}(?:, ?{_LITERAL})*(?:, ?count)?\)")
_PLACEHOLDER = re.compile(r"\{[^{}]*\}|%\(\w+\)[\d.]*[a-z]|%[sd%]|</?[a-z][^<>]*>")


def marked_strings() -> Catalog:
    """Every string that the sources mark, in the order of the files."""
    found = Catalog()
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*")):
            if path.suffix == ".py" or ("templates" in path.parts and path.is_file()):
                source = BytesIO(_as_python(path).encode())
                for _line, text, _comments, context in extract("python", source, _KEYWORDS):
                    known = found.add(text, context=context)
                    known.flags.clear()
    return found


def _as_python(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return text if "gettext" in text or "_(" in text else ""
    # What templatize leaves around the calls is not valid Python.
    return "\n".join(_CALL.findall(templatize(text, origin=str(path))))


def read_catalogue() -> Catalog:
    return read_po(BytesIO(CATALOGUE.read_bytes()), abort_invalid=True)


def updated(old: Catalog) -> Catalog:
    """The marked strings, each with the translation that `old` has for it."""
    new = marked_strings()
    for message in messages(new):
        known = old.get(message.id, message.context)
        if known is not None and forms(known.id) == forms(message.id):
            message.string = known.string
    return new


def messages(catalogue: Catalog) -> Iterator[Message]:
    return (message for message in catalogue if message.id)


def forms(text: str | tuple[str, ...] | list[str] | None) -> list[str]:
    """The singular and, if there is one, the plural."""
    return [text or ""] if text is None or isinstance(text, str) else list(text)


def fault(message: Message) -> str | None:
    """What is wrong with the translation, if anything."""
    english, spanish = forms(message.id), forms(message.string)
    if len(english) != len(spanish) or not all(spanish):
        return "not translated"
    for original, translation in zip(english, spanish, strict=True):
        if sorted(_PLACEHOLDER.findall(original)) != sorted(_PLACEHOLDER.findall(translation)):
            return "placeholders or markup differ"
    return None


def compiled(catalogue: Catalog) -> bytes:
    output = BytesIO()
    write_mo(output, catalogue)
    return output.getvalue()


def save(catalogue: Catalog) -> None:
    body = BytesIO()
    write_po(body, catalogue, width=100, no_location=True, omit_header=True)
    CATALOGUE.write_bytes(_HEADER.lstrip().encode() + b"\n" + body.getvalue().rstrip() + b"\n")
    written = read_catalogue()
    # Babel would stamp the header with the present time, and so change the file at every run.
    written.creation_date = written.revision_date = datetime(2026, 1, 1, tzinfo=UTC)
    COMPILED.write_bytes(compiled(written))


def main() -> int:
    catalogue = updated(read_catalogue())
    save(catalogue)
    faults = [(problem, message) for message in messages(catalogue) if (problem := fault(message))]
    for problem, message in faults:
        print(f"{problem}: {message.id!r}")
    print(f"{len(catalogue)} strings, {len(faults)} to see to in {CATALOGUE.relative_to(ROOT)}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
