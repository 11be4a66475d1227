"""From blocks to a PDF, with the shipped font and nothing from the machine or the network."""

import json
import re
import unicodedata
from functools import cache
from pathlib import Path

import typst
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from fontTools.ttLib import TTFont

from registry.diagrams.text import FONT_FOLDER, SUPERSCRIPTS
from registry.reports.blocks import Block, notice

_TEMPLATE = Path(__file__).with_name("report.typ")
# Direction overrides could make a figure read backwards.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff]")
_MAX_LISTED = 8


def write_pdf(kind: str, title: str, footer: str, blocks: list[Block]) -> bytes:
    language = (get_language() or "en").partition("-")[0]
    report = _printable({"kind": kind, "title": title, "footer": footer, "blocks": blocks})
    assert isinstance(report, dict)
    if lacking := _missing_glyphs(json.dumps(report, ensure_ascii=False)):
        text = _(
            "The report's font lacks some characters of this text ({characters}), which may show "
            "as boxes. The register has the text as it was written."
        )
        listed = [f"U+{ord(each):04X}" for each in lacking[:_MAX_LISTED]]
        listed += ["…"] * (len(lacking) > _MAX_LISTED)
        report["blocks"].insert(0, notice(text.format(characters=", ".join(listed))))
    return typst.compile(
        str(_TEMPLATE),
        font_paths=[str(FONT_FOLDER)],
        ignore_system_fonts=True,
        sys_inputs={"report": json.dumps(report | {"language": language}, ensure_ascii=False)},
    )


def _printable(data: object) -> object:
    if isinstance(data, str):
        return _UNPRINTABLE.sub("\ufffd", unicodedata.normalize("NFC", data))
    if isinstance(data, dict):
        return {key: _printable(value) for key, value in data.items()}
    return [_printable(each) for each in data] if isinstance(data, list) else data


def _missing_glyphs(text: str) -> list[str]:
    unknown = set(text) - _font_characters()
    return sorted(each for each in unknown if unicodedata.category(each)[0] in "LNSP")


@cache
def _font_characters() -> frozenset[str]:
    with TTFont(FONT_FOLDER / "LiberationSans-Regular.ttf") as font:
        return frozenset(map(chr, font.getBestCmap())) | frozenset(SUPERSCRIPTS + "\ufffd")
