from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from registry.models.integration import AllowedHost, Delivery, Message, Source, TagAlias, Webhook
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.integration import aliases, allowed_hosts, webhooks
from registry.services.reports.records import stale_feeds
from registry.web.integration.urls import pages
from tests.api.helpers import client_of
from tests.integration.helpers import deliver_due, new_source, order, outages, pull, send
from tests.registry.helpers import bowtie, member, other_site, store

HOSTILE = "<script>x</script>"
ROLES = ["viewer", "integration", "engineer", "safety_manager", "administrator"]
# The least role, in that order, that passes.
API = {
    "GET sources/cmms/profile/": "viewer",
    "GET messages/{message}/": "viewer",
    "GET aliases/{alias}/": "viewer",
    "POST sources/cmms/records/": "integration",
    "POST sources/cmms/pull/": "integration",
    "POST sources/cmms/replay/": "integration",
    "POST messages/{message}/replay/": "integration",
    "POST messages/{message}/map/": "engineer",
    "POST messages/{message}/dismiss/": "engineer",
    "DELETE aliases/{alias}/": "engineer",
    "PATCH sources/cmms/": "administrator",
    "PUT sources/cmms/profile/": "administrator",
    "GET webhooks/{webhook}/": "administrator",
    "PATCH webhooks/{webhook}/": "administrator",
    "POST webhooks/{webhook}/test/": "administrator",
    "POST webhooks/{webhook}/replay/": "administrator",
    "POST webhooks/{webhook}/rotate-secret/": "administrator",
    "GET deliveries/{delivery}/": "administrator",
    "POST deliveries/{delivery}/replay/": "administrator",
}
PAGES = {
    "viewer": "integrations source inbox inbox-item aliases",
    "integration": "source-upload source-pull source-replay inbox-replay",
    "engineer": "alias-remove",
    "administrator": "source-new source-edit source-profile webhooks webhook-new webhook "
    "webhook-edit delivery allowed-hosts",
    None: "allowed-host-remove",
}


@pytest.fixture
def rows(source):
    site = sites.default_site()
    send(source, order("open", 1, HOSTILE, HOSTILE))
    webhook = webhooks.create_webhook(SYSTEM, site, name=HOSTILE, url="https://plant.test/")
    return {
        "source": source.pk,
        "message": Message.objects.get().pk,
        "alias": aliases.add_alias(SYSTEM, site, alias=HOSTILE + "2", equipment=None)[0].pk,
        "webhook": webhook.pk,
        "delivery": webhooks.send_test(SYSTEM, webhook).pk,
        "allowed": allowed_hosts.allow_host(SYSTEM, host="else.test").pk,
    }


def visits(client, rows):
    for page in pages:
        kind = page.name.split("-")[0].replace("inbox", "message")
        url = reverse(f"web:{page.name}", args=[rows[kind]] if "<" in str(page.pattern) else [])
        answer = client.get(url)
        yield page.name, client.post(url) if answer.status_code == 405 else answer


def passes(role, least):
    return least is not None and ROLES.index(role) >= ROLES.index(least)


@pytest.mark.one_database
def test_each_role_on_pages_and_in_the_api(client, rows):
    least_of = {name: role for role, names in PAGES.items() for name in names.split()}
    for role in ROLES:
        client.force_login(user := member(role))
        for name, answer in visits(client, rows):
            assert (answer.status_code != 403) == passes(role, least_of[name]), (role, name)
            assert HOSTILE not in answer.text and "whsec_" not in answer.text
        api = client_of(user)
        for call, least in API.items():
            status = api.call(*call.format(**rows).split(), {}).status_code
            assert status != 500 and (status != 403) == passes(role, least), (role, call)
        for path, body, least in (
            ("sources/", {"code": role}, "administrator"),
            ("webhooks/", {"name": "N", "url": "https://plant.test/"}, "administrator"),
            ("aliases/", {"alias": role, "equipment": "P-1"}, "engineer"),
            ("allowed-hosts/", {"host": "plant.test"}, None),
        ):
            assert api.post(path, body).status_code == (201 if passes(role, least) else 403)


def test_another_sites_administrator_sees_nothing(client, rows):
    client.force_login(user := member("administrator", other_site()))
    for name, answer in visits(client, rows):
        if answer.resolver_match.kwargs:
            assert answer.status_code == (403 if name == "allowed-host-remove" else 404), name
        assert "script&gt;" not in answer.text and "cmms" not in answer.text
    api = client_of(user)
    assert {api.call(*call.format(**rows).split(), {}).status_code for call in API} == {404}
    for name in ("sources", "messages", "aliases", "webhooks", "deliveries", "changes"):
        assert api.get(f"{name}/").json()["results"] == []


def test_from_a_new_source_to_a_mapped_record(client, root, source):
    def post(name, key=None, /, **data):
        return client.post(reverse(f"web:{name}", args=[key] if key else []), data, follow=True)

    def upload(**options):
        text = "OT;Equipo;Estado\n1;Bomba Nº1;En curso\n2;P-2;Averiada\n3;X;En curso\n"
        file = SimpleUploadedFile("a.csv", text.encode("cp1252"))
        return post("source-upload", pk, file=file, **options).text

    client.force_login(root)
    usual = {"name": "Export", "stale_after_minutes": 60, "pull_every_minutes": 5}
    post("source-new", code="export", profile="csv", pull_header="apikey", **usual)
    pk = Source.objects.get(code="export").pk
    assert "is not UTF-8" in upload()
    assert "In the inbox: 3" in upload(encoding="windows-1252")
    assert "Maintenance records in the inbox: 3" in client.get("/").text
    first, _second, third = Message.objects.order_by("id").values_list("pk", flat=True)
    assert "Either give a tag" in post("inbox-item", first).text
    post("inbox-item", first, equipment="p-1")
    assert "Out of service" in client.get(reverse("web:inbox-item", args=[first])).text
    text = (
        client.get(reverse("web:source-profile", args=[pk])).context["form"].initial["definition"]
    )
    text = text.replace("en curso", "en curso, averiada")
    assert "Accepted: 1" in post("source-profile", pk, definition=text, version=1).text
    assert "has changed since" in post("source-profile", pk, definition=text, version=1).text
    assert "The inbox is empty" in post("inbox-item", third, reason="Office").text
    assert [outage[0] for outage in outages()] == ["P-1", "P-2"]
    assert TagAlias.objects.get().alias == "Bomba Nº1"
    store(bowtie())
    for hours, stale in ((0, False), (2, True)):
        with time_machine.travel(timezone.now() + timedelta(hours=hours)):
            for url in ("/", "/hazards/H/"):
                assert ("Stale feed" in client.get(url).text) == stale


def test_from_a_new_webhook_to_a_replay(client, root, serve):
    server = serve()
    client.force_login(root)
    new = {"name": "Log", "url": server.url, "events": ["test.overdue"]}
    assert client.post(reverse("web:webhook-new"), new).context["secret"].startswith("whsec_")
    url = reverse("web:webhook", args=[Webhook.objects.get().pk])
    client.post(url)
    deliver_due()
    assert "not a public address" in client.get(url).text
    client.post(reverse("web:allowed-hosts"), {"host": "plant.test", "port": server.port})
    client.post(reverse("web:delivery", args=[Delivery.objects.get().pk]))
    deliver_due()
    assert "HTTP 200" in client.get(url).text
    client.post(url + "edit/", new | {"events": [], "initial-enabled": "True"})
    assert list(Webhook.objects.values_list("events", "enabled")) == [([], False)]
    client.post(reverse("web:allowed-host-remove", args=[AllowedHost.objects.get().pk]))
    assert not AllowedHost.objects.exists()


def test_a_failing_pull_is_shown_beside_the_figures_before_the_feed_is_stale(client, root, server):
    source = new_source(pull_url=server.url)
    store(bowtie())
    client.force_login(root)
    for status, warned in ((500, True), (200, False)):
        server.answer = lambda request, status=status: (status, {}, [])
        pull(source)
        assert ("Pull failing" in client.get("/hazards/H/").text) == warned
        assert ("are failing" in str(stale_feeds(source.site))) == warned
