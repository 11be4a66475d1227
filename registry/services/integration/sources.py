"""Creates and changes sources, and reports those that have gone stale."""

import re
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Site
from registry.models.integration import FeedHealth, Source
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid, Stale
from registry.services.base.permissions import SYSTEM, Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.services.integration import intake, profiles, screening
from registry.services.integration.addresses import origin_of
from registry.services.integration.allowed_hosts import check_url
from registry.services.integration.processing import profile_of

FIELDS = (
    *("name", "enabled", "stale_after_minutes", "siteid"),
    *("pull_url", "pull_header", "pull_secret", "pull_every_minutes"),
)
_HEADER = re.compile(r"(?!(host|content-.*|transfer-encoding|connection)$)[a-z0-9-]+", re.I)


def create_source(
    actor: Actor, site: Site, *, code: str, profile: str = "native", **settings: Any
) -> Source:
    """It gets its own copy of the built-in `profile`."""
    with writing():
        require(actor, Right.ADMINISTER, site)
        text = profiles.checked_text(profiles.built_in(profile))
        row = Source(site=site, code=code, name=code, profile_text=text, built_in=profile)
        audit.apply_changes(row, settings, FIELDS)
        _check(row, new_address=True)
        if Source.objects.filter(code=code).exists():
            raise Conflict(_("There is already a source with this code."), "code")
        if row.pull_url:
            require_confirmation(actor)
        row.save()
        after = _loggable(audit.snapshot(row, FIELDS)) | {"profile": profile}
        audit.record(actor, "source.created", code, site=site, after=after)
        return row


def update_source(actor: Actor, source: Source, **changes: Any) -> Source:
    with writing():
        row = _for_change(actor, source)
        old_url = row.pull_url
        if not (logged := audit.apply_changes(row, changes, FIELDS)):
            return row
        _check(row, new_address=row.pull_url != old_url)
        if row.pull_url != old_url:
            row.pulled_until = None
            if not row.pull_url:
                row.pull_secret, row.pull_fault = "", None
            moved = origin_of(row.pull_url) != origin_of(old_url)
            if moved and row.pull_secret and "pull_secret" not in changes:
                message = _("Give the key again: it is never passed on to another server.")
                raise Invalid(message, "pull_secret")
        if row.pull_url and (row.pull_url != old_url or logged["after"].get("enabled")):
            require_confirmation(actor)
        if tied := "siteid" in logged["after"]:
            row.pulled_until = None
            screening.review_other_sites(row)
        row.next_pull_at = timezone.now()
        row.save(update_fields=[*FIELDS, "pulled_until", "pull_fault", "next_pull_at"])
        logged = {side: _loggable(values) for side, values in logged.items()}
        audit.record(actor, "source.updated", row.code, site=row.site, **logged)
    if tied:
        intake.review_due_records(actor, row)
        intake.replay(actor, screening.left_out_by_site(row))
    return row


def set_profile(
    actor: Actor, source: Source, definition: Any, *, expected_version: int, reason: str = ""
) -> Source:
    """It applies to what arrives or is replayed from now on."""
    with writing():
        row = _for_change(actor, source)
        if row.version != expected_version:
            raise Stale(row.version)
        before, text = row.profile, profiles.checked_text(definition)
        if text != row.profile_text or row.lacks_corrections:
            if row.lacks_corrections:
                row.records.filter(is_open=True).update(review_at=timezone.now())
            old = profile_of(row)
            row.profile_text, row.version, row.lacks_corrections = text, row.version + 1, False
            new = profile_of(row)
            if (old.names(), old.pull) != (new.names(), new.pull):
                row.pulled_until = None  # what was pulled so far may lack a field or a record
            row.save(update_fields=["profile_text", "version", "lacks_corrections", "pulled_until"])
            logged = {"before": before, "after": row.profile}
            audit.record(
                actor, "source.profile_changed", row.code, site=row.site, reason=reason, **logged
            )
        return row


def pull_now(actor: Actor, source: Source) -> Source:
    with writing():
        row = Source.objects.select_related("site").get(pk=source.pk)
        require(actor, Right.REPORT, row.site)
        if not (row.pull_url and row.enabled):
            raise Conflict(_("The source has no address to pull from, or is switched off."))
        row.next_pull_at = timezone.now()
        row.save(update_fields=["next_pull_at"])
        audit.record(actor, "source.pull_requested", row.code, site=row.site)
        return row


def warnings(source: Source) -> list[str]:
    """What an administrator should put right."""
    found, seen, profile = [], source.siteids_seen, profile_of(source)
    if source.lacks_corrections:
        found.append(_("Its edited profile lacks the corrections to the built-in one."))
    if seen and profile.site_field and not screening.own_sites(source, profile):
        message = _("It is tied to no site. Records of any site but {site} wait in the inbox.")
        found.append(message.format(site=seen[0]))
    if source.siteid and source.last_heard_at and not screening.has_seen(source, source.siteid):
        message = _("No record of the site {site} has arrived. Check its spelling.")
        found.append(message.format(site=source.siteid))
    return found


def announce_stale_sources() -> None:
    unannounced = Source.objects.filter(enabled=True, stale_announced=False).select_related("site")
    if not any(row.health == FeedHealth.STALE for row in unannounced):
        return
    with writing():
        for row in unannounced.all():
            if row.health == FeedHealth.STALE:
                Source.objects.filter(pk=row.pk).update(stale_announced=True)
                after = audit.snapshot(row, ("name", "last_heard_at", "stale_after_minutes"))
                audit.record(SYSTEM, "source.stale", row.code, site=row.site, after=after)


def _for_change(actor: Actor, source: Source) -> Source:
    row = Source.objects.select_related("site").get(pk=source.pk)
    require(actor, Right.ADMINISTER, row.site)
    return row


def _check(row: Source, *, new_address: bool) -> None:
    check_fields(row)
    if row.siteid and not screening.site_field(row, profile_of(row)):
        raise Invalid(_("The profile has no site_field to compare it with."), "siteid")
    if row.pull_url and new_address:
        check_url(row.pull_url, "pull_url")
    if not _HEADER.fullmatch(row.pull_header):
        raise Invalid(_("Give a header's name, such as apikey or Authorization."), "pull_header")
    if not re.fullmatch(r"([!-~]([ -~]*[!-~])?)?", row.pull_secret):
        raise Invalid(_("Must be printable ASCII characters on one line."), "pull_secret")


def _loggable(values: dict[str, Any]) -> dict[str, Any]:
    hidden: dict[str, Any] = {"pull_url": origin_of, "pull_secret": bool}
    return {key: hidden[key](value) if key in hidden else value for key, value in values.items()}
