"""A file's bytes, and how they become text."""

import codecs
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    def error(self, message: str, place: str = "") -> DocumentError:
        return DocumentError([Problem(place, message, self.name)])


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


def decode_text(source: Source) -> str:
    """The file as text. A legacy code page cannot be told from another, so it is refused."""
    encoding = marked_encoding(source.content)
    try:
        text = source.content.decode(encoding)
    except UnicodeDecodeError as error:
        line = source.content.count(b"\n", 0, error.start) + 1
        message = _(
            "Byte {byte} is not valid {encoding}, and the file does not say which code page "
            "it uses. Save it as UTF-8."
        ).format(byte=f"0x{source.content[error.start]:02X}", encoding=encoding.upper())
        raise source.error(message, at_line(line)) from None
    # Old DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a")


def at_line(line: int) -> str:
    return _("line {line}").format(line=line)
