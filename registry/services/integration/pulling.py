"""Fetches a source's records from a paged endpoint, such as Maximo's."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urljoin, urlsplit

from django.db.models import QuerySet
from django.utils import timezone

from registry.encryption import Unreadable
from registry.models.integration import Source
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import SYSTEM
from registry.services.base.validation import as_invalid
from registry.services.integration import intake, outbound, payloads
from registry.services.integration.addresses import parse_url
from registry.services.integration.couriers import Lease
from registry.services.integration.faults import Fault
from registry.services.integration.profiles import Profile
from registry.services.integration.reading import Reader
from solver import Source as File
from solver.syntax import load_data

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 30
MAX_PAGES = 500
# A change can be committed well after the time that it is stamped with.
OVERLAP = timedelta(minutes=15)


def due_sources() -> QuerySet[Source]:
    due = Source.objects.filter(enabled=True, next_pull_at__lte=timezone.now())
    return due.exclude(pull_url="")


def pull(source_id: int, lease: Lease) -> None:
    """The mark moves on only after the last page, so a pull that fails is done again whole."""
    if (source := due_sources().select_related("site").filter(pk=source_id).first()) is None:
        return
    row = Source.objects.filter(pk=source_id, pull_url=source.pull_url)
    row.update(next_pull_at=timezone.now() + timedelta(minutes=source.pull_every_minutes))
    try:
        newest = _read_pages(source, lease)
    except Fault as fault:
        row.update(pull_fault=fault.stored, last_pull_at=timezone.now())
    except Exception:
        logger.exception("The pull of %s failed", source.code)
        row.update(pull_fault=Fault("internal").stored, last_pull_at=timezone.now())
    else:
        row.update(pull_fault=None, last_pull_at=timezone.now(), pulled_until=newest)
        intake.note_heard(SYSTEM, source)


def _read_pages(source: Source, lease: Lease) -> datetime | None:
    profile, started = intake.profile_of(source), timezone.now()
    url, origin = _first_url(source, profile), parse_url(source.pull_url).origin
    newest, seen = source.pulled_until, set[str]()
    while url:
        if url in seen or len(seen) >= MAX_PAGES:
            raise Fault("endless", count=MAX_PAGES)
        if (other := parse_url(url).origin) != origin:
            raise Fault("other_origin", value=other)
        seen.add(url)
        lease.renew()
        page, records = _fetch(source, profile, url)
        intake.receive(SYSTEM, source, records)
        for raw in records:
            with suppress(Fault):
                changed = Reader(raw, profile, source.site.time_zone).time("changed_at")
                if changed and changed <= started:
                    newest = max(newest or changed, changed)
        link = payloads.at_path(page, profile.pull.next_page)
        try:
            url = urljoin(url, str(link)) if link else ""
        except ValueError:
            raise Fault("bad_url") from None
    return newest


def _first_url(source: Source, profile: Profile) -> str:
    parts = urlsplit(source.pull_url)
    query = profile.pull.parameters | dict(parse_qsl(parts.query, keep_blank_values=True))
    if field := profile.pull.changed_field:
        # Newest first: a record that changes meanwhile then pushes others on to a later page.
        # Oldest first, it would pull one back on to a page that has been read.
        query["oslc.orderBy"] = f"-{field}"
        if source.pulled_until:
            since = (source.pulled_until - OVERLAP).isoformat(timespec="seconds")
            clauses = (query.get("oslc.where"), f'{field}>="{since}"')
            query["oslc.where"] = " and ".join(filter(None, clauses))
    return parts._replace(query=urlencode(query, quote_via=quote, safe="$,")).geturl()


def _fetch(source: Source, profile: Profile, url: str) -> tuple[Any, list[Any]]:
    headers = {"Accept": "application/json"}
    root, is_maximo, _rest = source.pull_url.partition("?")[0].partition("/os/")
    if is_maximo and root.isascii():
        # Without it, Maximo's links lead to a context that does not take API keys.
        headers["x-public-uri"] = root
    if isinstance(source.pull_secret, Unreadable):
        raise Fault("unreadable_key")
    if source.pull_secret:
        headers[source.pull_header] = source.pull_secret
    answer = outbound.call(
        "GET", url, headers=headers, seconds=TIMEOUT_SECONDS, most_bytes=payloads.MAX_FILE_BYTES
    )
    if answer.fault:
        raise answer.fault
    try:
        with as_invalid():
            page = load_data(File("page.json", answer.body))
        return page, payloads.json_records(page, profile)
    except ServiceError:
        # Not the parser's words, which quote the page.
        raise Fault("bad_page", value=", ".join(profile.records)) from None
