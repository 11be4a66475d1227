"""Options that a site has saved for the next sheet of the same layout."""

from django.utils import timezone
from django.utils.translation import gettext as _

from registry.exchange.worksheets.options import Options
from registry.models import Site
from registry.models.worksheets import SavedMapping
from registry.services.base import audit
from registry.services.base.errors import Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields, check_text
from solver.errors import suggestion


def save_mapping(actor: Actor, site: Site, name: str, options: Options) -> SavedMapping:
    """It replaces the site's mapping of that name."""
    with writing():
        require(actor, Right.EDIT, site)
        check_text(name := name.strip(), "name")
        row = site.saved_mappings.filter(name=name).first() or SavedMapping(site=site, name=name)
        before = {"options": row.options} if row.pk else None
        row.options, row.updated_at = options.model_dump(exclude_defaults=True), timezone.now()
        check_fields(row)
        row.save()
        after = {"options": row.options}
        audit.record(actor, "worksheet_mapping.saved", name, site=site, before=before, after=after)
        return row


def delete_mapping(actor: Actor, row: SavedMapping) -> None:
    with writing():
        require(actor, Right.EDIT, row.site)
        if SavedMapping.objects.filter(pk=row.pk).delete()[0]:
            before = {"options": row.options}
            audit.record(actor, "worksheet_mapping.deleted", row.name, site=row.site, before=before)


def find_mapping(site: Site, name: str) -> Options:
    saved = {row.name: row for row in site.saved_mappings.all()}
    if name not in saved:
        message = _("The site has no saved mapping of this name.")
        raise Invalid(message + suggestion(name, saved), "mapping")
    return Options.model_validate(saved[name].options)
