"""Finds the equipment that another system's tag means."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from registry.models import Equipment, Site
from registry.models.integration import TagAlias
from registry.services.base.errors import Invalid
from registry.services.base.validation import check_text
from registry.text import tag_key
from solver.errors import suggestion

_MAX_SUGGESTION_CANDIDATES = 2000


def unpadded(text: str) -> str:
    """SAP pads a number with zeros, and a spreadsheet drops them. Other text is left alone."""
    return (text.lstrip("0") or "0") if text.isascii() and text.isdigit() else text


def match_tag(sites: Iterable[Site], tag: str) -> list[Equipment]:
    """All equipment that the tag may mean. At each site an exact match beats a zero-padded one."""
    key = tag_key(tag)
    if not key:
        return []
    sites, short = list(sites), unpadded(key)
    lookup = {"key__endswith": short} if key.isdigit() else {"key": key}
    own = Equipment.objects.filter(site__in=sites, **lookup).select_related("site")
    aliases = TagAlias.objects.filter(site__in=sites, **lookup).select_related("equipment__site")
    names = [(row.key, row) for row in own]
    names += [(row.key, row.equipment) for row in aliases if row.equipment]
    exact_at = {row.site_id for name, row in names if name == key}
    found = {
        row
        for name, row in names
        if name == key or (row.site_id not in exact_at and unpadded(name) == short)
    }
    return sorted(found, key=lambda row: (row.site.code, row.key))


def find_equipment(sites: Iterable[Site], tag: str, path: str = "equipment") -> Equipment:
    """The equipment with this tag or alias. Raises if there is none, or more than one."""
    check_text(tag, path)
    sites = list(sites)
    found = match_tag(sites, tag)
    if len(found) == 1:
        return found[0]
    if found:
        message = _("{tag} could be any of: {names}. Give the exact tag, and the site.")
        names = ", ".join(f"{row.tag} ({row.site.code})" for row in found)
        raise Invalid(message.format(tag=tag[:100], names=names), path)
    known = Equipment.objects.filter(site__in=sites, retired=False).values_list("tag", flat=True)
    message = _("No equipment has the tag or alias {tag}.").format(tag=tag[:100])
    raise Invalid(message + suggestion(tag[:100], list(known[:_MAX_SUGGESTION_CANDIDATES])), path)


def is_ignored(site: Site, tag: str) -> bool:
    short = unpadded(tag_key(tag))
    keys = site.tag_aliases.filter(equipment=None, key__endswith=short).values_list("key")
    return any(unpadded(key) == short for (key,) in keys)
