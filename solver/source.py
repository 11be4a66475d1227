"""A file's bytes, and how they become text."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

from solver.code_pages import western_code_page
from solver.errors import DocumentError, Problem
from solver.language import _

MAX_FILE_BYTES = 20 * 1024 * 1024

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:\-]{1,40})["']""")


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    def error(self, message: str, place: str = "") -> DocumentError:
        return DocumentError([Problem(place, message, self.name)])

    def check_size(self) -> None:
        """Callers read one byte past the limit and no further, so a longer file is cut."""
        if len(self.content) > MAX_FILE_BYTES:
            message = _("The file is larger than {limit} MB.").format(limit=MAX_FILE_BYTES >> 20)
            raise self.error(message)


def marked_encoding(content: bytes) -> str:
    """The Unicode encoding that the first bytes show; UTF-8 if they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Every format we read begins with an ASCII character, so its zero byte gives UTF-16 away.
    if content[1:2] == b"\0" and content[:1] != b"\0":
        return "utf-16-le"
    if content[:1] == b"\0" and content[1:2] != b"\0":
        return "utf-16-be"
    return "utf-8"


def declared_code_page(content: bytes) -> str | None:
    """Of XML. The bytes show which Unicode form it is, and declarations often lie about that."""
    declared = _XML_ENCODING.match(content)
    encoding = declared[1].decode().lower() if declared else "utf-8"
    return None if encoding.startswith(("utf", "unicode", "ucs")) else encoding


def inferred_code_page(content: bytes) -> str | None:
    """Of a file that is not Unicode and does not say what it is."""
    if marked_encoding(content) != "utf-8" or declared_code_page(content):
        return None
    try:
        content.decode()
    except UnicodeDecodeError:
        return western_code_page(content)
    return None


def encoding_notes(sources: Iterable[Source]) -> list[Problem]:
    """For the person who gave these files: each one whose code page is inferred."""
    message = _("The file is not Unicode, and was read as {encoding}.")
    pages = ((source.name, inferred_code_page(source.content)) for source in sources)
    return [Problem("", message.format(encoding=page), name) for name, page in pages if page]


def decode_text(source: Source) -> str:
    """The file as text, with plain line ends. A code page that is in doubt is refused."""
    encoding = inferred_code_page(source.content) or marked_encoding(source.content)
    try:
        text = source.content.decode(encoding)
    except UnicodeDecodeError as error:
        line = source.content.count(b"\n", 0, error.start) + 1
        message = _(
            "Byte {byte} is not valid {encoding}, and the file does not say which code page "
            "it uses. Save it as UTF-8."
        ).format(byte=f"0x{source.content[error.start]:02X}", encoding=encoding.upper())
        raise source.error(message, at_line(line)) from None
    # Old DOS tools end a file with Ctrl-Z, and some pad it with zeros.
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\x00"))


def at_line(line: int) -> str:
    return _("line {line}").format(line=line)
