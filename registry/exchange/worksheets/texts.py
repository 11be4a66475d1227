"""Cell text: comparison keys, blank values, lists, tags and codes."""

import hashlib
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from registry.text import fold

_WORD = re.compile(r"[^\W_]+|[<>+%≥≤]|(?<!\w)-(?=\d)")


@lru_cache(maxsize=50_000)
def key_of(text: str) -> str:
    """Equal for texts that differ only in case, accents, spaces and punctuation."""
    return " ".join(_WORD.findall(unicodedata.normalize("NFC", fold(text))))


def phrases(text: str) -> frozenset[str]:
    return frozenset(key_of(phrase) for phrase in text.split(","))


_BLANK_WORDS = phrases(
    "none, nil, no, n/a, na, n.a., n/d, nan, null, not applicable, nothing, tbd, tbc, tba, "
    "unknown, not known, ninguna, ninguno, nada, no aplica, no aplicable, no hay, no procede, "
    "no existe, no existen, desconocido, por definir, kein, keine, keiner, nicht zutreffend, "
    "entfällt, k.a., unbekannt, nicht relevant, nicht vorhanden, not credible, not possible, "
    "no creíble, nicht möglich"
)
_NONE_OF = re.compile(
    r"(?:no|none|not|sin|ninguna?|no se (?:identifican?|requieren?)|no hay|keine?)"
    r"(?: (?:new|further|additional|credible|significant|specific|safety|existing|known|hazardous"
    r"|adverse|weiteren?|of|concern|interest|causes?|consequences?|safeguards?|controls?|barriers?"
    r"|recommendations?|actions?|issues?|mitigations?|ipls?|identified|required|needed|necessary"
    r"|shown|specified|listed|provided|present|noted|currently|at|this|time|installed"
    r"|foreseen|found|in place|available|causas?|consecuencias?|salvaguardas?|recomendacion(?:es)?"
    r"|accion(?:es)?|creibles?|identificadas?|requeridas?|ursachen?|auswirkung(?:en)?"
    r"|massnahmen?|aktion(?:en)?|erforderlich|notwendig|vorhanden|bekannt))+"
)
_DITTO = phrases(
    "ditto, as above, same as above, see above, same, idem, ídem anterior, igual, "
    "igual que el anterior, dito, s.o., siehe oben, wie oben"
)


@lru_cache(maxsize=20_000)
def is_blank(text: str) -> bool:
    key = key_of(text)
    return not key or key in _BLANK_WORDS or bool(_NONE_OF.fullmatch(key))


def is_ditto(text: str) -> bool:
    return text in ('"', "''", "〃", "”", "„", '-"-', "↑") or key_of(text) in _DITTO


_NUMBERING = r"(?:\d{1,2}(?:\.\d{1,2})*[.)]|\(\d{1,2}\)|\(?[a-h]\))"
_BULLET = r"(?:[•·▪●◦‣\uf0b7\uf0a7] ?|[-–*] )"
_MARK = re.compile(rf"^(?:{_BULLET}|{_NUMBERING}(?: |(?=[^\W\d]{{2}}))|\d{{1,2}} ?- (?=\D))")
_INLINE_NUMBER = re.compile(r"(?:^|(?<=\s))\(?(\d{1,2})[.)] (?=\S)")
_OUTSIDE_BRACKETS = r"(?![^(]*\))"
_SEMICOLON = re.compile(rf"[;|]{_OUTSIDE_BRACKETS}")
_COMMA = re.compile(rf"(?:(?<!\d),|,(?!\d)){_OUTSIDE_BRACKETS}")
_FULL_STOP = re.compile(rf"(?<=[\w)%])\. (?=[A-ZÁÉÍÓÚÄÖÜ]){_OUTSIDE_BRACKETS}")
_ABBREVIATIONS = phrases(
    "no, nr, e.g, i.e, z.b, bzw, ca, approx, aprox, max, min, temp, press, incl, inkl, ref, vs, "
    "ggf, bspw, evtl, gem, ej, p.ej, proc, op, dr, st, fig, rev, autom, emerg, aux, u.a, d.h"
)
# After a comma, these words continue the same safeguard.
_CONTINUATION = re.compile(
    r"(?:which|that|with|set|sized|rated|tested|including|e\.g|i\.e|but|so|to|if|when|where|at|in"
    r"|on|for|que|con|para|tarad[ao]|dass|die|der|das|welche[rs]?|mit|um|wenn|z\.b|bspw|bzw)\b"
    r"|\d+(?:[.,]\d+)? ?(?:bar|psi|kpa|%|°|m\b|mm\b)|\doo\d$|sil ?\d$|pfd\b|rrf\b",
    re.IGNORECASE,
)


def strip_list_marker(text: str) -> str:
    return _MARK.sub("", text).strip()


def one_line(text: str) -> str:
    return text.replace("\n", " ")


def list_items(text: str, *, every_line: bool = False) -> list[str]:
    """The entries of a numbered or bulleted list, or lines that each begin with a capital."""
    lines = text.split("\n")
    if len(lines) == 1:
        numbers = [int(number) for number in _INLINE_NUMBER.findall(text)]
        if len(numbers) > 1 and _MARK.match(text) and numbers == [*range(1, len(numbers) + 1)]:
            lines = _INLINE_NUMBER.split(text)[2::2]
        else:
            lines = text.split("•")
        return [item for line in lines if (item := strip_list_marker(line.strip()).strip(" ;,"))]
    marked = sum(bool(_MARK.match(line)) for line in lines) > 1
    items: list[str] = []
    for line in lines:
        begins = not marked and line[0] != "(" and (every_line or not line[0].islower())
        if items and not begins and not _MARK.match(line):
            items[-1] += f" {line}"
        else:
            items.append(strip_list_marker(line))
    return [item for each in items if (item := each.strip(" ;,"))]


def _sentences(text: str) -> list[str]:
    parts: list[str] = []
    for part in _FULL_STOP.split(text):
        last = key_of(parts[-1].rpartition(" ")[2]) if parts else ""
        if parts and (last in _ABBREVIATIONS or re.search(r"\b\w\.\w$|^\w$", parts[-1])):
            parts[-1] += f". {part}"
        else:
            parts.append(part)
    return parts


def _clauses(text: str) -> list[str]:
    parts: list[str] = []
    for part in map(str.strip, _COMMA.split(text)):
        if parts and _CONTINUATION.match(part):
            parts[-1] += f", {part}"
        else:
            parts.append(re.sub(r"^(?:and|y|und) ", "", part))
    return parts


@lru_cache(maxsize=20_000)
def split_list(text: str, expected: int = 0) -> tuple[str, ...]:
    """Safeguards, parted by the strongest separator that the cell uses.

    Where `expected` numbers stand beside them, the parting that gives as many is taken.
    """

    def further(parts: list[str], split: Callable[[str], list[str]]) -> list[str]:
        pieces = (piece for part in parts for piece in split(part))
        return [
            item for piece in pieces if (item := strip_list_marker(piece.strip()).strip(" .,;"))
        ]

    lines = further([text], list_items)
    strong = further(lines, _SEMICOLON.split)
    sentences = further(strong, _sentences)
    clauses = further(sentences, _clauses)
    usual = next((parts for parts in (strong, sentences) if len(parts) > 1), clauses)
    if expected and len(usual) != expected:
        every_line = further([text], lambda whole: list_items(whole, every_line=True))
        joined = further(clauses, re.compile(r" (?:and|y|und|[+&/]) ").split)
        for parts in (lines if len(lines) > 1 else strong, every_line, sentences, clauses, joined):
            if len(parts) == expected and (expected > 1 or len(strong) == 1):
                return tuple(parts)
    return tuple(usual)


_TAG = re.compile(
    r"(?<![\w-])((?:\d{1,4}-)?([A-Za-z]{2,5})([-_ ]?)((?:\d{2,6}|(?<=-)\d)[A-Za-z]?)(?:-\d+)?)\b"
)
# Standards, ratings and vessels look like tags, but are not the safeguard itself.
_NOT_TAGS = phrases(
    "iso, iec, api, en, din, nfpa, asme, ansi, astm, isa, bs, une, nom, osha, cfr, vdi, vde, trgs, "
    "trbs, dn, pn, ip, sil, sop, pr, proc, wi, doc, rev, no, nr, rd, itc, apq, atex, ei, rei, "
    "ss, sch, aisi, tk, min, max, co, rp, pfd, rrf, ipl, pm, covid, class, node, unit, line, tank"
)


@lru_cache(maxsize=20_000)
def tag_in(text: str) -> str:
    """The first instrument or valve tag, such as PSV-201, in capitals."""
    for found in _TAG.finditer(text):
        letters, joint = found[2], found[3]
        # With a space it may be a word and a quantity, as in "SET 100".
        spaced = joint == " " and not re.fullmatch(r"[PLTFAXSZBR][A-Z]*[VHLCTS]", letters)
        wordy = not letters.isupper() and (joint != "-" or re.search("[eou]", letters.lower()))
        if letters.lower() not in _NOT_TAGS and not spaced and not wordy and letters != "SET":
            return found[1].upper().replace(" ", "-")
    return ""


@lru_cache(maxsize=50_000)
def slug(text: str, length: int = 40) -> str:
    """A piece of a code that depends on the text's key alone, and differs where keys do."""
    key = key_of(text)
    plain = "-".join(re.findall(r"[^\W_]+", key)).upper()
    if plain and len(plain) <= length and plain.replace("-", " ").lower() == key:
        return plain
    mark = hashlib.sha256(key.encode()).hexdigest()[:6].upper()
    return f"{plain[: length - 7].rstrip('-')}-{mark}".lstrip("-")
