"""While the encryption key is missing, nothing is called without its secret."""

import pytest
from cryptography.fernet import Fernet
from django.urls import reverse

from registry.models.integration import FeedHealth
from registry.services.base.errors import Invalid
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.integration import sources, webhooks
from tests.integration.helpers import deliver_due, new_source, pull


def test_a_webhook_waits_for_a_secret_that_it_can_sign_with(server, settings, client, root):
    hook = webhooks.create_webhook(SYSTEM, sites.default_site(), name="Chat", url=server.url)
    settings.ENCRYPTION_KEYS = [Fernet.generate_key()]
    client.force_login(root)
    assert "Cannot send" in client.get(reverse("web:webhooks")).text
    assert "cannot be decrypted" in client.get("/").text
    delivery = webhooks.send_test(SYSTEM, webhooks.update_webhook(SYSTEM, hook, name="Renamed"))
    deliver_due()
    assert (server.requests, delivery.attempts.get().fault["code"]) == ([], "unreadable_secret")
    assert "Nothing is sent" in client.get(reverse("web:webhook", args=[hook.pk])).text

    webhooks.rotate_secret(SYSTEM, hook)
    webhooks.replay_undelivered(SYSTEM, hook)
    deliver_due()
    assert len(server.requests[0].headers["webhook-signature"].split()) == 1


def test_a_pull_fails_visibly_and_an_edit_keeps_its_key(server, settings, client, root):
    server.answer = lambda request: (200, {}, [])
    source = new_source(pull_url=server.url, pull_secret="k" * 4000)
    with pytest.raises(Invalid, match="4000"):
        sources.update_source(SYSTEM, source, pull_secret="k" * 4001)
    keys, settings.ENCRYPTION_KEYS = settings.ENCRYPTION_KEYS, [Fernet.generate_key()]
    client.force_login(root)
    shown = client.get(f"/api/v1/sources/{source.code}/").json()
    assert (shown["health"], "cannot be decrypted" in shown["pull_error"]) == ("failing", True)
    assert (pull(source), server.requests, source.health) == (
        "unreadable_key",
        [],
        FeedHealth.FAILING,
    )
    for page in ("/", reverse("web:source", args=[source.pk])):
        assert "cannot be decrypted" in client.get(page).text
    sources.update_source(SYSTEM, source, name="Renamed")

    settings.ENCRYPTION_KEYS = keys
    assert (pull(source), server.requests[0].headers["apikey"]) == (None, "k" * 4000)
