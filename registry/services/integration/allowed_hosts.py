"""The hosts that may be called although they are not public."""

from ipaddress import ip_network

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from registry.models.integration import AllowedHost
from registry.services.accounts.confirming import require_confirmation
from registry.services.base import audit
from registry.services.base.errors import Conflict, Invalid
from registry.services.base.permissions import Actor, Right, can_everywhere, refusal, sites_for
from registry.services.base.transactions import writing
from registry.services.base.validation import check_fields
from registry.services.integration.addresses import (
    Endpoint,
    as_address,
    may_connect,
    normalise_host,
    parse_url,
)
from registry.services.integration.faults import Fault
from registry.services.integration.outbound import allowances

_LOGGED = ("host", "port", "note")


def allowed_hosts(actor: Actor) -> QuerySet[AllowedHost]:
    if not sites_for(actor, Right.ADMINISTER).exists():
        raise refusal()
    return AllowedHost.objects.all()


def allow_host(actor: Actor, *, host: str, port: int | None = None, note: str = "") -> AllowedHost:
    _require_superuser(actor)
    host = host.strip()
    try:
        host = str(ip_network(host)) if "/" in host else normalise_host(host.strip("[]"))
    except ValueError:
        message = _("Give a name, an address or a network, such as 10.20.0.0/16, and no port.")
        raise Invalid(message, "host") from None
    if port is not None and not 0 < port < 2**16:
        raise Invalid(_("A port is from 1 to 65535."), "port")
    with writing():
        row = AllowedHost(host=host, port=port, note=note)
        check_fields(row)
        if AllowedHost.objects.filter(host=host, port=port).exists():
            raise Conflict(_("It is allowed already."), "host")
        require_confirmation(actor)
        row.save()
        audit.record(actor, "allowed_host.added", row.pk, after=audit.snapshot(row, _LOGGED))
        return row


def remove_host(actor: Actor, row: AllowedHost) -> None:
    _require_superuser(actor)
    with writing():
        if AllowedHost.objects.filter(pk=row.pk).delete()[0]:
            audit.record(actor, "allowed_host.removed", row.pk, before=audit.snapshot(row, _LOGGED))


def _require_superuser(actor: Actor) -> None:
    """The server's network belongs to no one site."""
    if not can_everywhere(actor, Right.ADMINISTER):
        raise refusal()


def check_url(url: str, path: str) -> Endpoint:
    """Validate early, for a clear error. The binding check is made at each connection."""
    try:
        endpoint = parse_url(url)
        address = as_address(endpoint.host)
        if address and not may_connect(endpoint.host, address, endpoint.port, allowances()):
            raise Fault("not_allowed", host=endpoint.host)
    except Fault as fault:
        raise Invalid(str(fault), path) from None
    return endpoint
