"""The README and the pages of docs/."""

import re
from collections import Counter
from functools import cache
from urllib.parse import unquote, urlsplit

from django.core.management import get_commands
from markdown_it import MarkdownIt

from tests.support.needs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
    links = [(page.name, *link) for page in PAGES for link in relative_links(page)]
    assert len(links) > len(PAGES)
    assert [
        f"{source}: {target.name}#{anchor}"
        for source, target, anchor in links
        if not target.exists() or (anchor and anchor not in anchors(target))
    ] == []


def test_every_page_is_linked_from_another():
    linked = {target for page in PAGES for target, _ in relative_links(page) if target != page}
    assert [page.name for page in PAGES[1:] if page not in linked] == []


def test_the_list_of_commands_is_complete():
    table = (ROOT / "docs/guide/concepts.md").read_text().partition("## Commands")[2]
    first_cells = " ".join(re.findall(r"^\| (.+?) \|", table, re.MULTILINE))
    ours = {name for name, app in get_commands().items() if app in ("bowtie", "registry")}
    named = {span.split()[0] for span in re.findall(r"`(.+?)`", first_cells)}
    assert {name for name in named if not name.startswith("--")} == ours
