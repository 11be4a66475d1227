"""Other systems' names for tags."""

from django.utils.translation import gettext as _

from registry.models import Equipment, Site
from registry.models.integration import Message, TagAlias
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, require
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.services.core import tags
from registry.services.integration import intake
from registry.text import tag_key

_LOGGED = ("alias", "equipment")
_TAG_FAULTS = ("unknown_tag", "ambiguous_tag", "ignored_tag")


def add_alias(
    actor: Actor, site: Site, *, alias: str, equipment: Equipment | None
) -> tuple[TagAlias, list[intake.Receipt]]:
    """Add it, and replay the records that wait for it. With no equipment they are ignored."""
    with writing():
        require(actor, Right.EDIT, site)
        row = TagAlias(site=site, alias=alias.strip(), key=tag_key(alias), equipment=equipment)
        check_fields(row)
        if equipment and equipment.site_id != site.pk:
            raise Invalid(_("The equipment belongs to another site."), "equipment")
        if site.equipment.filter(key=row.key).exists():
            raise Conflict(_("This is a tag of the site already."), "alias")
        if old := site.tag_aliases.filter(key=row.key).first():
            if old.equipment_id or not equipment:
                raise Conflict(_("The site has this alias already. Remove it first."), "alias")
            remove_alias(actor, old)
        row.save()
        audit.record(actor, "alias.added", row.pk, site=site, after=audit.snapshot(row, _LOGGED))
        return row, intake.replay(actor, _waiting_for(row))


def remove_alias(actor: Actor, alias: TagAlias) -> None:
    """What was accepted under it stays. What it had ignored returns to the inbox."""
    with writing():
        require(actor, Right.EDIT, alias.site)
        if TagAlias.objects.filter(pk=alias.pk).delete()[0]:
            before = audit.snapshot(alias, _LOGGED)
            audit.record(actor, "alias.removed", alias.pk, site=alias.site, before=before)
            intake.replay(actor, _waiting_for(alias))


def map_message(
    actor: Actor, message: Message, equipment: Equipment | None
) -> list[intake.Receipt]:
    """Make the message's tag an alias, which replays it and all others with that tag."""
    require(actor, Right.EDIT, message.site)
    if not can_be_mapped(message):
        raise Conflict(_("It is not waiting for its tag to be mapped."))
    with writing():
        receipts = add_alias(actor, message.site, alias=message.tag, equipment=equipment)[1]
        included = any(receipt.message == message for receipt in receipts)
        return receipts if included else receipts + intake.replay(actor, [message])


def can_be_mapped(message: Message) -> bool:
    return bool(message.fault and message.fault["code"] in _TAG_FAULTS)


def _waiting_for(alias: TagAlias) -> list[Message]:
    short = tags.unpadded(alias.key)
    waiting = Message.objects.filter(
        site=alias.site_id, status__in=intake.WAITING, fault__code__in=_TAG_FAULTS
    )
    return [
        message
        for message in waiting.only("tag", "fault")
        for names in [[message.tag, *(message.fault or {})["value"].split(" / ")]]
        if short in (tags.unpadded(tag_key(name)) for name in names)
    ]
