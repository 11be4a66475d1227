"""The demo plant. Its numbers are illustrative."""

from registry.models import AuditEntry

LOADED = "demo.loaded"


def is_demo() -> bool:
    """An audit entry marks it, so no later change can make the demo pass for a real plant."""
    return AuditEntry.objects.filter(action=LOADED).exists()
