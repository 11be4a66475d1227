"""Sites and their areas."""

from typing import Any
from zoneinfo import available_timezones

from django.utils.translation import gettext as _

from registry.matrix import default_matrix
from registry.models import Area, RiskMatrix, Site
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, can_everywhere, refusal, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.text import fold
from solver.errors import suggestion

SITE_FIELDS = ("name", "time_zone")
AREA_FIELDS = ("name", "retired")


def default_site() -> Site:
    return Site.objects.get(is_default=True)


def create_site(actor: Actor, *, code: str, name: str, time_zone: str = "UTC") -> Site:
    if not can_everywhere(actor, Right.ADMINISTER):
        raise refusal()
    with writing():
        site = Site(code=code, name=name, time_zone=time_zone)
        _check_site(site)
        if Site.objects.filter(code=code).exists():
            raise Conflict(_("There is already a site with this code."), "code")
        site.save()
        definition = default_matrix().model_dump(mode="json")
        RiskMatrix.objects.create(site=site, version=1, definition=definition)
        after = audit.snapshot(site, SITE_FIELDS)
        audit.record(actor, "site.created", code, site=site, after=after)
        return site


def update_site(actor: Actor, site: Site, **changes: Any) -> Site:
    with writing():
        site = Site.objects.get(pk=site.pk)
        require(actor, Right.ADMINISTER, site)
        if logged := audit.apply_changes(site, changes, SITE_FIELDS):
            _check_site(site)
            site.save()
            audit.record(actor, "site.updated", site.code, site=site, **logged)
        return site


def create_area(actor: Actor, site: Site, *, name: str) -> Area:
    with writing():
        require(actor, Right.EDIT, site)
        area = Area(site=site, name=name.strip())
        _save_area(area)
        audit.record(actor, "area.created", area.pk, site=site, after={"name": area.name})
        return area


def update_area(actor: Actor, area: Area, **changes: Any) -> Area:
    with writing():
        area = Area.objects.get(pk=area.pk)
        require(actor, Right.EDIT, area.site)
        if logged := audit.apply_changes(area, changes, AREA_FIELDS):
            _save_area(area)
            audit.record(actor, "area.updated", area.pk, site=area.site, **logged)
        return area


def _check_site(site: Site) -> None:
    check_fields(site)
    if site.time_zone != "UTC" and site.time_zone not in (zones := available_timezones()):
        message = _("Unknown time zone: use a name such as Europe/Madrid.")
        raise Invalid(message + suggestion(site.time_zone, zones), "time_zone")


def _save_area(area: Area) -> None:
    area.search_text = fold(area.name)
    check_fields(area)
    if area.site.areas.filter(search_text=area.search_text).exclude(pk=area.pk).exists():
        raise Conflict(_("The site already has an area with this name."), "name")
    area.save()
