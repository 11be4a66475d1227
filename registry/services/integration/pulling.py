"""Fetches a source's records from a paged endpoint, such as Maximo's."""

import json
import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from math import inf
from typing import Any
from urllib.parse import urljoin

from django.db.models import QuerySet
from django.utils import timezone

from registry.encryption import Unreadable
from registry.models.integration import Record, Source
from registry.services.base.errors import ServiceError
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.base.validation import as_invalid
from registry.services.integration import intake, outbound, payloads, queries
from registry.services.integration.addresses import parse_url
from registry.services.integration.applying import apply_record, open_impairments
from registry.services.integration.faults import Fault
from registry.services.integration.paging import Page
from registry.services.integration.processing import profile_of
from registry.services.integration.profiles import Profile
from registry.services.integration.reading import RecordReader
from registry.services.integration.values import record_key
from registry.services.jobs.leases import Lease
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
    """`pulled_until` advances only after the last page, so a failed pull is repeated whole."""
    if (source := due_sources().select_related("site").filter(pk=source_id).first()) is None:
        return
    row = Source.objects.filter(pk=source_id, pull_url=source.pull_url)
    row.update(next_pull_at=timezone.now() + timedelta(minutes=source.pull_every_minutes))
    version, siteid = source.version, source.siteid
    try:
        newest = _Pull(source, lease).run()
    except Fault as fault:
        row.update(pull_fault=fault.stored, last_pull_at=timezone.now())
    except Exception:
        logger.exception("The pull of %s failed", source.code)
        row.update(pull_fault=Fault("internal").stored, last_pull_at=timezone.now())
    else:
        row.update(pull_fault=None, last_pull_at=timezone.now())
        # Skip this if the profile or the site changed during the pull.
        row.filter(version=version, siteid=siteid).update(pulled_until=newest)
        intake.record_contact(SYSTEM, source)


class _Pull:
    def __init__(self, source: Source, lease: Lease) -> None:
        self.source, self.lease, self.profile = source, lease, profile_of(source)
        self.query, self.started = queries.query_of(source, self.profile), timezone.now()
        self.pages, self.keys = 0, set[str]()

    def run(self) -> datetime | None:
        """Return the new `pulled_until`."""
        # A mark in the future means that our clock was set back.
        mark = self.source.pulled_until and min(self.source.pulled_until, self.started)
        since = mark and mark - OVERLAP
        try:
            newest = self._read_all(self.query.changes(since))
        except Fault as fault:
            refused = fault.stored.get("status") in ("400", "404", "501") and self.pages == 1
            if not (refused and isinstance(self.query, queries.OData)):
                raise
            sample = _fetch(self.source, self.profile, self.query.url(self.query.sample()))
            self.query.learn(sample.data, sample.records)
            newest = self._read_all(self.query.changes(since))
        # During a long pull, a record on an early page may have changed before one on a late page.
        if newest and (took := timezone.now() - self.started) > OVERLAP / 3:
            newest -= took
        self._refresh_open_records()
        return max(filter(None, (mark, newest)), default=None)

    def _refresh_open_records(self) -> None:
        """The address's filter may hide a completion, and a deletion leaves no change behind."""
        records = {row.key: row for row in self.source.records.filter(is_open=True)}
        wanted = [
            self._reader(message.raw)
            for key, row in records.items()
            if key not in self.keys and open_impairments(row).exists()
            for message in row.messages.all()[:1]
        ]
        asked = set()
        for parameters, readers in self.query.by_id(wanted):
            self._read_all(parameters, limit=len(readers))
            asked |= {record_key(reader.text("external_id")) for reader in readers}
        for key in (asked | self.keys) & records.keys():
            if records[key].missing != (key not in self.keys):
                with writing():
                    row = Record.objects.get(pk=records[key].pk)
                    row.missing = key not in self.keys
                    row.save(update_fields=["missing"])
                    apply_record(SYSTEM, row)

    def _read_all(self, parameters: dict[str, str], limit: float = inf) -> datetime | None:
        """Take in the whole answer to a query, and give the time of its newest change."""
        newest, total, read, distinct = None, None, 0, set[int]()
        size = self.query.page_size if isinstance(self.query, queries.OData) else 0
        while True:
            before, known, pages = read, len(distinct), self.pages
            for page in self._pages(self.query.url(parameters)):
                intake.receive(SYSTEM, self.source, page.records, pulled=True)
                total = page.total if total is None else total
                read += len(page.records)
                for reader in map(self._reader, page.records):
                    self.keys.add(record_key(reader.text("external_id")))
                    distinct.add(hash(json.dumps(reader.raw, sort_keys=True)))
                    with suppress(Fault):
                        changed = reader.time("changed_at")
                        if changed and changed <= self.started:
                            newest = max(newest or changed, changed)
            got = read - before
            # With no count, and no link, the server may have cut it at a limit of its own.
            looks_full = got == size or (got < size and self.pages == pages + 1)
            more = (looks_full and read < limit) if total is None else read < total
            if not (size and more and got):
                break
            if len(distinct) == known:
                if total is None and got == size:
                    raise Fault("endless", count=MAX_PAGES)
                break
            # OData gives no link past the end of $top.
            parameters = parameters | {"$skip": str(read)}
        if total is not None and len(distinct) < total:
            raise Fault("incomplete", count=total, value=len(distinct))
        if self.keys == {""}:
            raise Fault("no_ids", names=", ".join(self.profile.fields["external_id"]))
        return newest

    def _pages(self, url: str) -> Iterator[Page]:
        origin, seen = parse_url(self.source.pull_url).origin, set[str]()
        while url:
            if url in seen or self.pages >= MAX_PAGES:
                raise Fault("endless", count=MAX_PAGES)
            if (other := parse_url(url).origin) != origin:
                raise Fault("other_origin", value=other)
            seen.add(url)
            self.pages += 1
            self.lease.renew()
            yield (page := _fetch(self.source, self.profile, url))
            link = page.next_link(self.profile.pull.next_page)
            try:
                # Some servers leave the spaces of a filter in their links.
                url = urljoin(url, link.replace(" ", "%20")) if link else ""
            except ValueError:
                raise Fault("bad_url") from None

    def _reader(self, raw: Any) -> RecordReader:
        return RecordReader(raw, self.profile, self.source.site.time_zone)


def _fetch(source: Source, profile: Profile, url: str) -> Page:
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
        "GET", url, headers=headers, seconds=TIMEOUT_SECONDS, max_bytes=payloads.MAX_FILE_BYTES
    )
    if answer.fault:
        raise answer.fault
    try:
        with as_invalid():
            page = load_data(File("page.json", answer.body))
        return Page(page, payloads.json_records(page, profile), answer.headers)
    except ServiceError:
        # Not the parser's words, which quote the page.
        raise Fault("bad_page", value=", ".join(profile.records)) from None
