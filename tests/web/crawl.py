"""Finds an address for every page in the URLconf, by following the links of the demo plant."""

import heapq
from collections import Counter
from itertools import count
from urllib.parse import unquote, urljoin, urlsplit

from django.urls import Resolver404, URLResolver, resolve, reverse
from lxml import html

from registry.web import urls

HAZARD = "TK-101-OVERFILL"
LINKS = (
    "//@href | //@src | //@hx-get | //@*[contains(name(), '-url')]"
    " | //form[not(@method='post')]/@action"
)
MOST_VISITS_OF_A_ROUTE = 40
# Routes that no page of the demo can link to, and why.
UNLINKED = {"calendar": "its address is a secret, and needs no sign-in"}


def routes(patterns=urls.pages, inherited=()):
    """Each route's name, and the names of its parameters."""
    for pattern in patterns:
        parameters = (*inherited, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, parameters)
        else:
            yield pattern.name, parameters


def address(name, parameters, code=HAZARD):
    """With ids that need not exist."""
    arguments = {parameter: code if parameter == "code" else 1 for parameter in parameters}
    return reverse(f"web:{name}", kwargs=arguments)


def crawl(client):
    """An address and its answer for each route that takes a GET; and what failed or was missed."""
    client.raise_request_exception = False
    known = dict(routes())
    plain = {name for name, parameters in known.items() if set(parameters) <= {"code"}}
    missing = {
        name
        for name in known.keys() - UNLINKED.keys()
        if name in plain or client.get(address(name, known[name])).status_code != 405
    }
    found, faults = [], []
    seen, queued, queue, order = set(), Counter(), [], count()

    def offer(url):
        try:
            match = resolve(unquote(urlsplit(url).path))
        except Resolver404:
            return
        name, path = match.url_name, urlsplit(url).path
        key = url if name in missing else path
        if match.namespace == "web" and key not in seen and queued[name] < MOST_VISITS_OF_A_ROUTE:
            seen.update((url, path))
            # The routes that have been seen least go first.
            heapq.heappush(queue, (queued[name], next(order), name, url))
            queued[name] += 1

    for name in sorted(plain):
        offer(address(name, known[name]))
    while queue and missing:
        *_rank, name, url = heapq.heappop(queue)
        response = client.get(url)
        if response.status_code >= 500:
            faults.append((url, repr(response.exc_info and response.exc_info[1])))
        if response.status_code in (200, 302, 405) and name in missing:
            missing.remove(name)
            if response.status_code == 200:
                found.append((url, response))
        if is_page(response):
            for link in html.fromstring(response.content).xpath(LINKS):
                offer(urljoin(url, link.partition("#")[0]))
    return found, faults + [(name, "no page of the demo leads here") for name in sorted(missing)]


def is_page(response):
    is_html = response.get("Content-Type", "").startswith("text/html")
    return response.status_code == 200 and is_html and response.content.lstrip()[:9] == b"<!DOCTYPE"
