"""Which of a source's records are about this plant's equipment: by `only`, site and task."""

import re
from urllib.parse import parse_qs, urlsplit

from django.db.models import QuerySet
from django.utils import timezone

from registry.models.integration import Message, MessageStatus, Source
from registry.services.integration.faults import Fault
from registry.services.integration.profiles import Profile, normalise
from registry.services.integration.reading import RecordReader

# Under `only`, it lets a record without the field pass.
NO_VALUE = "(none)"
MAX_SITES_SEEN = 50
_SITE_FAULTS = ("other_site", "unseen_site", "second_site", "left_out")


def reason_to_leave_out(source: Source, reader: RecordReader) -> Fault | None:
    """Call it inside `writing()`: it notes the record's site."""
    profile, lacking = reader.profile, None
    for name, wanted in profile.only.items():
        if (value := reader.cell(name)) and not reader.has(name, wanted):
            return Fault("filtered", field=name, value=value)
        if not value and NO_VALUE not in wanted:
            lacking = lacking or Fault("no_value", field=name)
    if fault := _other_site(source, reader):
        return fault
    if profile.tasks and reader.is_task:
        return Fault("task", field=profile.tasks.flag, value=reader.cell(profile.tasks.parent))
    return lacking


def site_field(source: Source, profile: Profile) -> str:
    """An edited copy of an earlier Maximo profile has the site only as a part of the id."""
    in_id = source.siteid and "siteid" in profile.headings("external_id")
    return profile.site_field or ("siteid" if in_id else "")


def own_sites(source: Source, profile: Profile) -> list[str]:
    """Those that an administrator has named: for the source, under `only`, or in the address."""
    if source.siteid:
        return [source.siteid]
    field = site_field(source, profile)
    for name, sites in profile.only.items():
        if normalise(name) == normalise(field):
            return sites
    where = " ".join(parse_qs(urlsplit(source.pull_url).query).get("oslc.where", []))
    return re.findall(rf'(?<![\w.]){re.escape(field)} *= *"([^"%*]+)"', where) if field else []


def has_seen(source: Source, site: str) -> bool:
    return _among(site, source.siteids_seen)


def review_other_sites(source: Source) -> None:
    """Have what was accepted from other sites withdrawn."""
    if source.siteid:
        others = source.records.exclude(key__istartswith=f"{source.siteid}/")
        others.update(review_at=timezone.now())


def left_out_by_site(source: Source) -> QuerySet[Message]:
    waiting = source.messages.exclude(status=MessageStatus.DISMISSED)
    return waiting.filter(fault__code__in=_SITE_FAULTS).only("source")


def _other_site(source: Source, reader: RecordReader) -> Fault | None:
    if not (field := site_field(source, reader.profile)):
        return None
    own, site = own_sites(source, reader.profile), reader.cell(field)[:200]
    if not site:
        return Fault("no_value", field=field) if own and NO_VALUE not in own else None
    is_own = _among(site, own) or any(
        normalise(field) == normalise(name) for name in reader.profile.only
    )
    if not has_seen(source, site) and (is_own or len(source.siteids_seen) < MAX_SITES_SEEN):
        source.siteids_seen = [*source.siteids_seen, site]
        source.save(update_fields=["siteids_seen"])
        if _among(site, [source.siteid]):
            review_other_sites(source)
            for message in source.messages.filter(status="inbox", fault__code="unseen_site"):
                message.fault = (message.fault or {}) | {"code": "other_site"}
                message.status = MessageStatus.IGNORED
                message.save(update_fields=["fault", "status"])
    if source.siteid and not _among(site, own):
        # Until the named site has been heard of, the name may be misspelt.
        code = "other_site" if has_seen(source, source.siteid) else "unseen_site"
        return Fault(code, field=field, value=site, names=source.siteid)
    if is_own or _among(site, own := own or source.siteids_seen[:1]):
        return None
    return Fault("second_site", field=field, value=site, names=", ".join(own))


def _among(site: str, sites: list[str]) -> bool:
    return site.casefold() in map(str.casefold, sites)
