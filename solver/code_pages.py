"""Tells which legacy code page a text is in, where its words leave no doubt."""

import re
from itertools import islice

# What Excel writes for western languages: on Windows, for MS-DOS, and on a Mac.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_SMALL, _CAPITAL = "áéíóúüñäößçàèêâôãõëîïûìòùåøæ", "ÁÉÍÓÚÜÑÄÖÇÀÈÊÅ"
_LIKELY = re.compile(
    rf"(?<![^\x00-\x7f]{{2}})[{_SMALL}]|(?<![a-z])[{_CAPITAL}]"
    r"|(?<![^\W\d])[¿¡“‘„«•€£§µ±½¼¾Ø]|[”»…²³¹°ºª®™](?![a-z])|[\xa0–—’´×·]"
)


def western_code_page(content: bytes) -> str | None:
    """For bytes that are not UTF-8: the code page that gives western words, if one does."""
    # Part UTF-8 and part something else: no single reading is right.
    if re.search(rb"\xc3[\x80-\xbf]|\xe2\x80[\x90-\xa6]|^\xef\xbb\xbf", content):
        return None
    sample = b"\n".join(islice((x for x in content.splitlines() if not x.isascii()), 2000))
    unusual = sum(byte > 127 for byte in sample)
    scores = {}
    for page in _CODE_PAGES:
        try:
            content.decode(page)
        except UnicodeDecodeError:
            continue
        text = sample.decode(page)
        inside_words = len(re.findall(r"[a-z][–—×·\xa0][a-z]", text))
        # Of two readings that both give words, the Spanish or German one is the likelier.
        rarer = len(re.findall("[çàèêâôãõëîïûìòùåøæ]", text))
        scores[page] = len(_LIKELY.findall(text)) - inside_words / 2 - rarer / 20
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] >= 0.9 * unusual else None
