import logging
import threading
from datetime import timedelta

import pytest
import standardwebhooks
import time_machine
from django.utils import timezone

from registry.models import AuditEntry
from registry.models.integration import Delivery, Webhook
from registry.services.base.permissions import SYSTEM
from registry.services.base.transactions import writing
from registry.services.core import sites
from registry.services.integration import background, deliveries, webhooks
from registry.services.jobs.runner import drain
from tests.api.helpers import error_of
from tests.integration.helpers import deliver_due
from tests.registry.helpers import bowtie, other_site, risk, store
from tests.support.processes import wait_for


def hook(url, site=None, **options):
    site = site or sites.default_site()
    return webhooks.create_webhook(SYSTEM, site, name="Hook", url=url, **options)


def verified(secret, request):
    return standardwebhooks.Webhook(secret).verify(request.body, request.headers)


def test_a_sites_events_arrive_signed_and_in_order(api, server):
    store(bowtie())
    drain()
    wanted = ["impairment.started", "impairment.restored", "hazard.reclassed"]
    made = api.post("webhooks/", {"name": "Log", "url": server.url, "events": wanted}).json()
    hook(server.url + "/north", other_site())
    out = api.post("impairments/", {"barrier": "B", "hazard": "H", "reason": "Válvula"}).json()
    drain()
    api.post(f"impairments/{out['id']}/restore/")
    deliver_due()
    events = [verified(made["secret"], request) for request in server.requests]
    assert [event["type"] for event in events] == [wanted[i] for i in (0, 2, 1, 2)]
    assert events[0]["data"]["after"]["reason"] == "Válvula"
    assert events[1]["data"]["after"] == {"current": "intolerable"}
    assert api.listed("deliveries/", "status") == ["delivered"] * 4
    assert api.get(f"changes/?type={','.join(wanted)}").json()["results"] == events


def test_a_change_that_is_rolled_back_sends_nothing(server):
    hook(server.url)
    with pytest.raises(ZeroDivisionError), writing():
        store(bowtie())
        assert Delivery.objects.count() == 1
        raise ZeroDivisionError
    assert Delivery.objects.count() == 0


def test_retries_back_off_under_one_id_then_give_up_until_replayed(api, server):
    webhook = hook(server.url)
    server.answer = lambda request: (500, {}, b"")
    delivery, pauses = webhooks.send_test(SYSTEM, webhook), []
    while due := delivery.next_attempt_at:
        with time_machine.travel(due - timedelta(seconds=1), tick=False):
            assert not deliveries.due_webhooks()
        with time_machine.travel(due + timedelta(milliseconds=1)):
            deliver_due()
            verified(webhook.secret, server.requests[-1])  # which refuses an old timestamp
        delivery.refresh_from_db()
        pauses += [delivery.next_attempt_at - due] if delivery.next_attempt_at else []
    assert (delivery.status, len(server.requests)) == ("failed", 11)
    assert pauses == sorted(pauses) and pauses[0].seconds < 10 and pauses[-1].days == 1
    Webhook.objects.update(busy_until=timezone.now())
    server.answer = lambda request: (204, {}, b"")
    assert api.post(f"deliveries/{delivery.pk}/replay/").status_code == 202
    deliver_due()
    log = api.get(f"deliveries/{delivery.pk}/").json()
    assert [one["status_code"] for one in log["attempts"]] == [204] + [500] * 11
    assert {r.headers["webhook-id"] for r in server.requests} == {log["message_id"]}


def test_the_receiver_can_ask_for_a_pause_or_for_an_end(api, server):
    delivery = webhooks.send_test(SYSTEM, webhook := hook(server.url))
    server.answer = lambda request: (429, {"Retry-After": "7200"}, b"")
    deliver_due()
    delivery.refresh_from_db()
    assert delivery.next_attempt_at - timezone.now() > timedelta(minutes=119)
    server.answer = lambda request: (410, {}, b"")
    assert api.post(f"webhooks/{webhook.pk}/replay/").json() == {"count": 1}
    deliver_due()
    assert api.listed("webhooks/", "enabled") == [False]
    assert error_of(api.post(f"webhooks/{webhook.pk}/test/"))[0] == 409


def test_secrets_are_shown_once_and_never_logged(api, server, caplog):
    caplog.set_level(logging.DEBUG)
    made = api.post("webhooks/", {"name": "Log", "url": server.url + "/PRIVATE"}).json()
    route = f"webhooks/{made['id']}/"
    api.call("PATCH", route, {"url": server.url + "/?key=PRIVATE"})
    secrets = [made["secret"], api.post(route + "rotate-secret/").json()["secret"]]
    api.post(route + "test/")
    deliver_due()
    assert all(verified(secret, server.requests[0]) for secret in secrets)
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        api.post(route + "test/")
        deliver_due()
        with pytest.raises(standardwebhooks.WebhookVerificationError):
            verified(secrets[0], server.requests[1])
    logged = caplog.text + str(list(AuditEntry.objects.values()))
    assert not any(word in logged for word in [*secrets, "PRIVATE"])
    assert "whsec_" not in api.get(route).text + api.get("deliveries/").text


def test_a_host_that_is_not_allowed_shows_in_the_log(api, serve):
    server = serve()
    webhooks.send_test(SYSTEM, hook(server.url))
    deliver_due()
    assert "not a public address" in api.listed("deliveries/", "attempts")[0][0]["error"]
    assert server.requests == []


def test_a_receiver_that_hangs_holds_up_nothing_else(transactional_db, server, serve):
    release, other = threading.Event(), serve()
    server.answer = lambda request: release.wait(10) and (200, {}, b"")
    for receiver in (server, other):
        hook(receiver.url, events=["hazard.created"])
    store(bowtie())
    threads = background.senders.start(deliveries.due_webhooks())
    wait_for(lambda: server.requests and other.requests, "both calls")
    threads += background.senders.start(deliveries.due_webhooks())
    drain()
    assert risk().status == "solved"
    assert Delivery.objects.filter(status="pending").exists()
    release.set()
    for thread in threads:
        thread.join()
    assert (len(server.requests), len(other.requests)) == (1, 1)
    assert set(Delivery.objects.values_list("status", flat=True)) == {"delivered"}
