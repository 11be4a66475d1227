"""Equipment tags."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from registry.models import Area, Equipment, HazardStatus, Site
from registry.services.base import audit
from registry.services.base.bulk import filter_in_chunks
from registry.services.base.errors import Conflict
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_area, check_fields
from registry.text import fold, tag_key

EQUIPMENT_FIELDS = ("name", "area", "retired")


def create_equipment(
    actor: Actor, site: Site, *, tag: str, name: str = "", area: Area | None = None
) -> Equipment:
    with writing():
        require(actor, Right.EDIT, site)
        equipment = Equipment(site=site, tag=tag.strip(), key=tag_key(tag), name=name, area=area)
        check_fields(equipment)
        check_area(area, site)
        if site.equipment.filter(key=equipment.key).exists():
            raise Conflict(_("The site already has this tag."), "tag")
        add_equipment(actor, [equipment])
        return equipment


def update_equipment(actor: Actor, equipment: Equipment, **changes: Any) -> Equipment:
    """The tag itself is permanent, since revisions name it."""
    with writing():
        row = Equipment.objects.get(pk=equipment.pk)
        require(actor, Right.EDIT, row.site)
        if logged := audit.apply_changes(row, changes, EQUIPMENT_FIELDS):
            check_fields(row)
            if "area" in logged["after"]:
                check_area(row.area, row.site)
            uses = row.uses.exclude(hazard__status=HazardStatus.RETIRED)
            if row.retired and (use := uses.first()):
                message = _("The hazard {code} still names it.").format(code=use.hazard.code)
                raise Conflict(message, "retired")
            row.search_text = fold(row.tag, row.name)
            row.save()
            audit.record(actor, "equipment.updated", row.tag, site=row.site, **logged)
        return row


def equipment_for_tags(actor: Actor, site: Site, tags: Iterable[str]) -> dict[str, Equipment]:
    """The equipment for these tags, by key. Creates missing ones and reactivates retired ones."""
    by_key = {tag_key(tag): tag.strip() for tag in reversed(list(tags))}
    found = {row.key: row for row in filter_in_chunks(site.equipment.all(), "key", by_key)}
    for row in found.values():
        if row.retired:
            update_equipment(actor, row, retired=False)
    new = {
        key: Equipment(site=site, tag=tag, key=key)
        for key, tag in reversed(by_key.items())
        if key not in found
    }
    add_equipment(actor, list(new.values()))
    return found | new


def add_equipment(actor: Actor, rows: list[Equipment]) -> None:
    """Store new rows. The caller has validated them and checked the actor's right."""
    for row in rows:
        row.search_text = fold(row.tag, row.name)
    Equipment.objects.bulk_create(rows, batch_size=500)
    with audit.batched():
        for row in rows:
            after = audit.snapshot(row, ("tag", "name", "area"))
            audit.record(actor, "equipment.created", row.tag, site=row.site, after=after)
