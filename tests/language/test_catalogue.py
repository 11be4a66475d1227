import gettext
import re

import pytest
from babel.messages.catalog import Message

from scripts import translations
from scripts.translations import fault, forms, messages

ADVICE = "Run `python -m scripts.translations`; see docs/development/translations.md."
# Words in which a slip would change the meaning, and the stem that the Spanish must have.
TERMS = {
    r"revisions?": r"versi[oó]n",
    r"fault trees?": r"árbol(es)? de fallos",
    r"event trees?": r"árbol(es)? de sucesos",
    r"minimal cut sets?": r"conjuntos? mínimos? de fallos",
    r"degradation factors?": r"factor(es)? de escalamiento",
    r"threats?": r"amenaza",
    r"barriers?": r"barrera",
    r"intolerable": r"intolerable",
}
# Sentences that use the word as a key of the API.
KEYS_IN_ENGLISH = ("Give either revision or as_of.", "Not a bow-tie: expected")


@pytest.fixture(scope="module")
def catalogue():
    return translations.read_catalogue()


def test_every_marked_string_is_translated_with_its_placeholders_and_markup(catalogue):
    marked = translations.updated(catalogue)
    assert {"Fault tree", "Must not be negative.", "Skip to the content"} <= {
        forms(message.id)[0] for message in marked
    }
    assert [(m.id, fault(m)) for m in messages(marked) if fault(m)] == [], ADVICE


def test_a_faulty_translation_is_found():
    assert fault(Message("{count} <b>more</b>", "{count} <b>más</b>")) is None
    for english, spanish in [
        ("More", ""),
        (("A day", "Days"), ("Un día", "")),
        ("{count} more", "{cuenta} más"),
        ("%(count)s more", "%(count) más"),
        ("90%% sure", "90 % seguro"),
        ("<b>More</b>", "<b>Más"),
    ]:
        assert fault(Message(english, spanish)), english


def test_the_compiled_catalogue_says_what_its_source_says(catalogue):
    with translations.COMPILED.open("rb") as file:
        spanish = gettext.GNUTranslations(file)
    for message in messages(catalogue):
        context = [message.context] if message.context else []
        if message.pluralizable:
            look_up = spanish.npgettext if context else spanish.ngettext
            found = [look_up(*context, *message.id, count) for count in (1, 2)]
        else:
            found = [(spanish.pgettext if context else spanish.gettext)(*context, message.id)]
        assert found == forms(message.string), ADVICE


def test_each_term_of_the_glossary_is_always_the_same_word(catalogue):
    slips = []
    for message in messages(catalogue):
        english, spanish = forms(message.id)[-1], forms(message.string)[-1]
        words = re.sub(r"\{\w+\}|%\(\w+\)s|'\w+'|`\w+`", "", english)
        for term, wanted in TERMS.items():
            if re.search(rf"\b{term}\b", words, re.I) and not re.search(wanted, spanish, re.I):
                slips.append((english, spanish))
    assert [slip for slip in slips if not slip[0].startswith(KEYS_IN_ENGLISH)] == []
