"""Files as people save them, and what is never read."""

import pytest

from tests.openpsa.helpers import (
    ABCD,
    A,
    define,
    fault_tree,
    model,
    named,
    read,
    ref,
    refusal,
    tag,
)

CLEAN = model(fault_tree(ref("P"), define("basic-event", "P", tag("label", "Pompe à eau"), 0.1)))
NAMESPACES = (
    '<opsa-mef xmlns="urn:mef" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    'xsi:schemaLocation="urn:mef mef.xsd">'
)


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{CLEAN}'


VARIANTS = {
    "byte order mark": declared("UTF-8").encode("utf-8-sig"),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 that says UTF-8": declared("UTF-8").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-8 that says UTF-16": declared("UTF-16").encode(),
    "Latin-1": declared("ISO-8859-1").encode("latin-1"),
    "Windows code page": declared("windows-1252").encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "leading blank lines": "\n\n  " + declared("UTF-8"),
    "namespaces": CLEAN.replace("<opsa-mef>", NAMESPACES),
    "comments": "<!-- <!DOCTYPE x [ -->" + CLEAN.replace("><", "><!-- c --><?pi x?><"),
    "bare document type": "<!DOCTYPE opsa-mef>\n" + CLEAN,
    "the older root": CLEAN.replace("opsa-mef", "open-psa"),
    "padded number": CLEAN.replace('"0.1"', '" +1.0E-01 "'),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_same_as_the_clean_file(name):
    assert read(VARIANTS[name]) == read(CLEAN)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CLEAN.encode("latin-1") + "<!-- давление -->".encode("cp1251"), 2, "Save it as UTF-8"),
        (declared("no-such-code").encode(), 1, "declared encoding"),
        (declared("base64").encode(), 1, "declared encoding"),
        (CLEAN[:-5], 3, "Not well-formed XML"),
        ("<html></html>", 1, "Not an Open-PSA model"),
        (model(ABCD), 1, "no gate and no event tree"),
        ('\n<!DOCTYPE opsa-mef [<!ENTITY e "0.1">]>' + CLEAN, 2, "entities"),
        ('<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + CLEAN, 1, "DTD"),
        (CLEAN.replace("0.1", "&e;"), 2, "Not well-formed XML"),
        (model(ABCD, '<include file="more.xml"/>'), 3, "<include> is always refused"),
        (model('<xi:include xmlns:xi="http://www.w3.org/2001/XInclude"/>'), 2, "always refused"),
        (model(define("extern-library", "L", path="l")), 2, "always refused"),
        (model(define("substitution", "S")), 2, '<define-substitution name="S"> is not supported'),
        (model(define("alignment", "M")), 2, '<define-alignment name="M"> is not supported'),
        (
            model(ABCD, fault_tree(ref("a"))),
            3,
            "TOP: The event 'a' is not defined. Did you mean 'A'",
        ),
        (model(ABCD, fault_tree(named("gate", "A"))), 3, "names a basic-event"),
        (model(ABCD, fault_tree(tag("or", A, ref("TOP")))), 3, "TOP -> TOP"),
        (model(ABCD, fault_tree(tag("majority", A))), 3, "<majority> is not supported"),
        (model(ABCD, fault_tree(tag("and"))), 3, "has 0 arguments"),
        (model(ABCD, fault_tree(A + A)), 3, "has 2 arguments"),
        (model(ABCD, fault_tree(tag("atleast", A, min=2))), 3, "at least 2"),
        (model(ABCD, fault_tree(tag("atleast", A))), 3, "needs 'min'"),
        ("\r\n\r\n" + declared("UTF-8").replace('"0.1"', '"7"'), 5, "between 0 and 1"),
    ],
)
def test_refusals_give_the_line_and_the_cause(text, line, cause):
    message = refusal(text)
    assert message.startswith(f"file1.xml: line {line}: ")
    assert cause in message


def test_lines_are_exact_in_a_long_file():
    text = model(ABCD + "\n" * 70_000, fault_tree("\n" + ref("Z") + "\n\n"))
    assert refusal(text).startswith("file1.xml: line 70004: ")


def test_nesting_has_a_limit():
    assert "nested too deeply" in refusal(model(fault_tree("<not>" * 3000 + A + "</not>" * 3000)))
