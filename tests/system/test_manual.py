"""The README and the pages of docs/."""

import re
from collections import Counter
from functools import cache
from urllib.parse import unquote, urlsplit

from babel.messages.pofile import read_po
from django.core.management import get_commands
from django.utils.text import capfirst
from markdown_it import MarkdownIt

from scripts.screenshots import IMAGES, PICTURES
from tests.support.needs import ROOT

DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    seen = Counter()
    for token, inline in zip(tokens(page), tokens(page)[1:], strict=False):
        if token.type == "heading_open":
            words = "".join(part.content for part in inline.children).lower()
            slug = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
            yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1


def relative_links(page):
    """Each as the file that it leads to, and the anchor."""
    for part in (part for token in tokens(page) for part in token.children or ()):
        if address := part.attrGet("href") or part.attrGet("src"):
            scheme, _host, path, _query, anchor = urlsplit(address)
            if not scheme:
                yield (page.parent / unquote(path)).resolve() if path else page, unquote(anchor)


def test_every_relative_link_and_anchor_resolves():
    links = [(page.relative_to(ROOT), *link) for page in PAGES for link in relative_links(page)]
    assert len(links) > len(PAGES)
    assert [
        f"{source}: {target.name}#{anchor}"
        for source, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors(target))
    ] == []


def test_the_index_names_every_page():
    named = {target for target, _ in relative_links(INDEX)}
    assert set(DOCS.rglob("*.md")) - named == {INDEX}


def test_the_pictures_are_those_that_the_script_makes_and_each_is_shown():
    links = {target for page in PAGES for target, _ in relative_links(page)}
    shown = {target for target in links if target.is_relative_to(DOCS) and target.suffix != ".md"}
    stored = {file for file in DOCS.rglob("*.*") if file.suffix != ".md"}
    assert shown == stored == {IMAGES / f"{name}.png" for name in PICTURES}


def test_the_guides_bold_words_are_on_the_screen():
    """The tutorial has a browser test of its own."""
    with (ROOT / "registry/locale/es/LC_MESSAGES/django.po").open("rb") as catalogue:
        # Django capitalises a model field's name to make its label.
        labels = {capfirst(message.id) for message in read_po(catalogue)} | {"CSV", "XLSX"}
    bold = {
        (page.name, " ".join(words.split()))
        for page in (DOCS / "guide").glob("*.md")
        if page.name != "tutorial.md"
        for words in re.findall(r"\*\*(.+?)\*\*", page.read_text(), re.DOTALL)
    }
    assert len(bold) > 100
    assert sorted((name, words) for name, words in bold if words not in labels) == []


def test_the_code_names_only_pages_that_exist():
    folders = ("benchmarks", "bowtie", "registry", "scripts", "solver", "tests")
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    files += [ROOT / "docker-compose.yml", ROOT / "pyproject.toml"]
    named = {path for file in files for path in re.findall(r"docs/[\w/-]+\.md", file.read_text())}
    assert named and [path for path in named if not (ROOT / path).exists()] == []


def test_the_list_of_commands_is_complete():
    table = (DOCS / "reference/commands.md").read_text().split("\n## ")[1]
    first_cells = " ".join(re.findall(r"^\| (.+?) \|", table, re.MULTILINE))
    ours = {name for name, app in get_commands().items() if app in ("bowtie", "registry")}
    named = {span.split()[0] for span in re.findall(r"`(.+?)`", first_cells)}
    assert named == ours
