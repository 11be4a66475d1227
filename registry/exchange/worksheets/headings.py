"""From the words of a heading to the field that it names."""

import re
from difflib import get_close_matches
from functools import lru_cache

from registry.exchange.worksheets import vocabulary
from registry.exchange.worksheets.texts import key_of

Words = tuple[str, ...]
MAX_HEADING = 120
_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")


def _stem(word: str) -> str:
    """Singular and plural alike, in all three languages; the stem need not be a word."""
    word = word.replace("ae", "a").replace("oe", "o").replace("ue", "u")
    return re.sub(r"(?<=\w{3})(?:es|en|(?<!s)s|e)$", "", word)


def words_of(text: str) -> Words:
    text = re.sub(r"\(e?[sn]\)", "", text.replace("Nº", "No").replace("N°", "No"))
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|\d+", " ", text)
    return tuple(_stem(word) for word in key_of(parted).split() if word.isalpha())


def word_set(text: str) -> frozenset[str]:
    return frozenset("".join(words_of(word)) for word in text.split(","))


_FILLERS = word_set(vocabulary.FILLERS)
_RESIDUAL = word_set(vocabulary.RESIDUAL)
_ABOUT = word_set(vocabulary.ABOUT)
_LAYERS = word_set(vocabulary.LAYERS)
_CATEGORIES = {name: word_set(words) for name, words in vocabulary.CATEGORIES.items()}


def _lookup_key(words: Words) -> str:
    return "".join(word for word in words if word not in _FILLERS) or "".join(words)


_KNOWN = {
    _lookup_key(words_of(heading)): field
    for field, headings in reversed(vocabulary.HEADINGS.items())
    for heading in headings.split(",")
}
# In a longer heading, the first of these that one of its words names is what it holds.
_PRIORITY_FIELDS = (
    *("owner", "due", "review", "target", "pfd", "rrf", "test_interval", "failure_rate", "mtbf"),
    *("repair_time", "enabler", "modifier", "frequency", "likelihood", "probability", "severity"),
)
_SUBJECTS = (
    *("degradation_control", "degradation", "recommendation", "mitigation", "safeguard"),
    *("top_event", "question", "local_effect", "consequence", "cause", "deviation"),
    *("guide_word", "failure_mode", "hazard", "node"),
)
_PROPOSED = word_set(
    "recommended, proposed, additional, further, planned, new, required, suggested, propuesta,"
    " adicional, recomendada, empfohlene, geplante, weitere"
)
_VAGUE = word_set("who, wer, when, rate, line, unit, part, step, result, event, repair")
_RISK_FIGURE = re.compile(
    r"rpn|npr|rpz|rr|gap|(?:\w+ )?(?:risk|criticality) "
    r"(?:rating|score|rank|ranking|level|index|gap)"
    r"|nivel de riesgo|risikozahl"
)
_EQUIPMENT = word_set("equipment, asset, component, equipo, componente, komponente, apparat")
_COMPOUNDS = {"beschreibung": "", "massnahm": "safeguard", "ursach": "cause"}


@lru_cache(maxsize=10_000)
def exact_field(heading: str) -> str | None:
    if len(heading) > MAX_HEADING:
        return None
    if heading == "#":
        return "id"
    plain = _BRACKETS.sub(" ", re.sub(r"\(e?[sn]\)", "", heading))
    return _KNOWN.get(_lookup_key(words_of(plain))) or _KNOWN.get(_lookup_key(words_of(heading)))


def is_known(text: str) -> bool:
    """`exact_field` for the cells of a long table, most of which can be ruled out at a glance."""
    return len(text) < 40 and not re.search(r"\d\d", text) and exact_field(text) is not None


@lru_cache(maxsize=10_000)
def field_of(heading: str) -> str | None:
    """By the whole heading, then by a near spelling, then by the words in it."""
    if not heading or len(heading) > MAX_HEADING:
        return None
    field = exact_field(heading) or _misspelt(_lookup_key(words_of(_BRACKETS.sub(" ", heading))))
    words = words_of(heading)
    field = field or _by_words(words_of(_BRACKETS.sub(" ", heading))) or _by_words(words)
    if field in ("severity", "consequence") and (category := category_in(heading)):
        return f"severity_{category}"
    if field in ("safeguard", "mitigation") and not exact_field(heading) and _PROPOSED & {*words}:
        return "recommendation"
    return field


def _misspelt(squeezed: str) -> str | None:
    if len(squeezed) < 4:
        return None
    for known in get_close_matches(squeezed, _KNOWN, n=3, cutoff=0.74):
        swapped = sorted(known) == sorted(squeezed)
        close = get_close_matches(squeezed, [known], cutoff=0.84)
        if known[0] == squeezed[0] and abs(len(known) - len(squeezed)) < 3 and (swapped or close):
            return _KNOWN[known]
    return None


def _by_words(words: Words) -> str | None:
    words = tuple(word for word in words if word not in _FILLERS)
    if not 0 < len(words) < 9:
        return None
    runs = {"".join(words[i : i + n]) for i in range(len(words)) for n in (1, 2, 3)}
    named = {_KNOWN[run] for run in runs if run in _KNOWN and len(run) > 2 and run not in _VAGUE}
    named |= {field for word in words if len(word) > 6 and (field := _misspelt(word))}
    for word in words:
        for ending, field in _COMPOUNDS.items():
            if word.endswith(ending) and word != ending:
                head = _stem(word.removesuffix(ending))
                named.add(field or _KNOWN.get(head, ""))
    if "probability" in named and named & {"safeguard", "mitigation"}:
        return "pfd"
    if "frequency" in named and {"test", "inspection", "pruba", "review"} & {*words}:
        return "test_interval"
    if telling := next((field for field in _PRIORITY_FIELDS if field in named), None):
        return telling
    if _ABOUT & {*words}:
        return None
    return next((f for f in _SUBJECTS if f in named), "risk" if named == {"risk"} else None)


def category_in(heading: str) -> str | None:
    words = set(words_of(heading))
    found = [name for name, known in _CATEGORIES.items() if known & words]
    return found[0] if len(found) == 1 else None


def is_result(heading: str) -> bool:
    """Whether it is a figure after the safeguards or the actions, or worked out from others."""
    return bool(_RESIDUAL & {*words_of(heading)})


def names_risk_figure(heading: str) -> bool:
    return bool(_RISK_FIGURE.fullmatch(key_of(heading)))


def names_equipment(heading: str) -> bool:
    return bool(_EQUIPMENT & {*words_of(heading)})


def names_layer(heading: str) -> bool:
    return bool(_LAYERS & {*words_of(heading)})


def side_in(heading: str) -> str | None:
    """'safeguard' or 'mitigation', if the heading says which of them it is about."""
    named = {_KNOWN.get(word) for word in words_of(heading)}
    return next((field for field in ("mitigation", "safeguard") if field in named), None)
