"""What comes from other systems, and what goes to them."""

from registry.models.integration.idempotency import StoredAnswer
from registry.models.integration.inbound import (
    FeedHealth,
    Message,
    MessageStatus,
    Record,
    Source,
    TagAlias,
)
from registry.models.integration.outbound import (
    AllowedHost,
    Attempt,
    Delivery,
    DeliveryStatus,
    Webhook,
)

__all__ = [
    "AllowedHost",
    "Attempt",
    "Delivery",
    "DeliveryStatus",
    "FeedHealth",
    "Message",
    "MessageStatus",
    "Record",
    "Source",
    "StoredAnswer",
    "TagAlias",
    "Webhook",
]
