"""Gunicorn on PostgreSQL behind a TLS proxy, with a provider and a mail server, logging all."""

import re
import secrets
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import psycopg
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.browser.checks import findings
from tests.integration.helpers import loopback_server
from tests.security.helpers import NEW_PASSWORD, Mailbox, codes_on, said, totp
from tests.security.provider import ENGINEERS, running_provider
from tests.security.tls_proxy import certify, tls_proxy
from tests.support.needs import ROOT
from tests.support.processes import free_port, running, wait_for
from tests.support.registers import new_register
from tests.support.service import Client, manage
from tests.web.plant import PASSWORD, Page, simple

pytestmark = pytest.mark.filterwarnings(
    "ignore:get_jwt_config", "ignore:.*AUTH.*", "ignore:.*login_data"
)

# Only to save time.
SETTINGS = """
from bowtie.settings import *
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
"""
MAKE_USERS = f"""
from registry.services.accounts import users
users.create_administrator("admin", {PASSWORD!r})
"""
# What a worker does, without the wait for its schedule.
CALL_OUT = """
from registry.models.integration import Source, Webhook
from registry.services.integration import deliveries, pulling, thread_pool
for model, work in ((Source, pulling.pull), (Webhook, deliveries.deliver)):
    assert (lease := thread_pool.lease_of(model.objects.all())).take()
    work(model.objects.get().pk, lease)
"""


@pytest.fixture(scope="module")
def plant(postgres, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("deployed"), free_port()
    tls, certificate = certify(folder)
    (folder / "quick_settings.py").write_text(SETTINGS)
    given = {name: secrets.token_hex(30) for name in ("key", "mail", "redis", "metrics")}
    mail = Controller(
        Mailbox(),
        hostname="127.0.0.1",
        port=free_port(),
        ready_timeout=30,
        auth_require_tls=False,
        auth_required=True,
        authenticator=lambda *a: AuthResult(success=a[-1].password.decode() == given["mail"]),
    )
    with ExitStack() as stack:
        mail.start()
        stack.callback(mail.stop)
        address = stack.enter_context(tls_proxy(tls, port))
        provider = stack.enter_context(running_provider(tls))
        provider.http.verify = certificate
        env = new_register(
            folder / "data",
            postgres,
            **provider.register(address),
            BOWTIE_BEHIND_TLS_PROXY="true",
            BOWTIE_PUBLIC_URL=address,
            BOWTIE_LOG_LEVEL="DEBUG",
            BOWTIE_SECRET_KEY=given["key"],
            BOWTIE_METRICS_TOKEN=given["metrics"],
            BOWTIE_MAIL_FROM="register@plant.test",
            EMAIL_URL=f"smtp://register:{given['mail']}@127.0.0.1:{mail.port}",
            REDIS_URL=f"redis://:{given['redis']}@127.0.0.1:{free_port()}/0",  # and it is down
            BOWTIE_ACCOUNT_FAILURE_RATE="1/h",
            BOWTIE_WRONG_TOKEN_RATE="5/h",
            SSL_CERT_FILE=certificate,
            WEB_CONCURRENCY=2,
            no_proxy="127.0.0.1",
        )
        env |= {"DJANGO_SETTINGS_MODULE": "quick_settings", "PYTHONPATH": str(folder)}
        given |= {"database": postgres.password, "client": env["BOWTIE_OIDC_CLIENT_SECRET"]}
        manage(env, "shell", "--no-imports", "-c", MAKE_USERS)
        serve = ["-m", "gunicorn", "--config=python:bowtie.gunicorn", f"--bind=127.0.0.1:{port}"]
        web = stack.enter_context(running([sys.executable, *serve], env=env, cwd=ROOT))
        web.wait_until(lambda: "Booting worker" in web.output, "Gunicorn", 120)
        yield SimpleNamespace(
            address=address,
            certificate=certificate,
            env=env,
            given=given,
            mailbox=mail.handler,
            port=port,
            provider=provider,
            web=web,
        )


class Visitor(Client):
    """Keeps every answer that is an error."""

    def __init__(self, plant, errors, token=None):
        super().__init__(plant.address, token)
        self.verify, self.errors = plant.certificate, errors

    def request(self, method, url, **options):
        answer = super().request(method, url.removeprefix(self.address), **options)
        if not answer.ok:
            # The language switch leads back to the address, which this visitor has already.
            text = answer.text.replace(f'name="next" value="{urlsplit(url).path}"', "")
            self.errors.append(f"{answer.headers} {text}")
        return answer

    def submit(self, url, **form):
        if "csrftoken" not in self.cookies:
            self.get("/accounts/login/")
        headers = {"Origin": self.address, "X-CSRFToken": self.cookies["csrftoken"]}
        return self.post(url, data=form, headers=headers)


def test_single_sign_on_in_a_browser(plant, browser):
    plant.provider.knows("s1", ENGINEERS)
    with browser.new_context(ignore_https_errors=True, locale="en-GB") as context:
        page, complaints = context.new_page(), []
        page.on("console", lambda message: complaints.append((page.url, message.text)))
        page.goto(f"{plant.address}/barriers/")
        assert findings(page) == []
        page.get_by_role("button", name="Continue with single sign-on").click()
        page.locator("input[name=sub]").first.fill("s1")
        page.keyboard.press("Enter")
        page.wait_for_url(f"{plant.address}/barriers/")
        assert page.locator(".account summary").inner_text() == "operator"
        headers = page.goto(f"{plant.address}/accounts/security/").headers
        assert findings(page) == []
        cookies = {cookie["name"]: cookie for cookie in context.cookies(plant.address)}
    assert [text for url, text in complaints if url.startswith(plant.address)] == []
    asked = plant.provider.calls["/oauth2/authorize"]
    assert asked["redirect_uri"] == f"{plant.address}/accounts/sso/callback/"
    assert cookies["sessionid"]["httpOnly"]
    assert all(cookie["secure"] for cookie in cookies.values())
    assert "form-action 'self';" in headers["content-security-policy"]
    assert "max-age=31536000" in headers["strict-transport-security"]
    plain = Client(f"http://127.0.0.1:{plant.port}")
    assert plain.get("/", allow_redirects=False).headers["Location"].startswith("https://")
    assert plain.get("/healthz", allow_redirects=False).status_code == 200


def use_the_ways_in(plant, errors):
    """The signed-in administrator, and the secrets that it took."""
    admin, used = Visitor(plant, errors), {"password": PASSWORD, "new password": NEW_PASSWORD}
    # The form keeps a password that was typed as the name. The log must not.
    hasty, slip = Visitor(plant, []), {"login": PASSWORD, "password": "x"}
    assert "not correct" in said(hasty.submit("/accounts/login/", **slip))
    # Each on a new connection, so to either process.
    again = [hasty.submit("/accounts/login/", **slip) for _ in range(6)]
    assert {answer.headers.get("Retry-After") for answer in again} == {"3600"}
    admin.submit("/accounts/login/", login="admin", password=PASSWORD)
    seed = used["seed"] = Page(admin.get("/accounts/totp/enable/")).text("secret").replace(" ", "")
    codes = codes_on(admin.submit("/accounts/totp/enable/", code=totp(seed), password=PASSWORD))
    used |= {"recovery code": codes[0], "recovery code as typed": codes[0].replace(" ", "")}
    confirmed = {"confirm_with": "password", "own_password": PASSWORD}
    admin.submit("/settings/users/1/", email="admin@plant.test", **confirmed)

    admin.submit("/accounts/password/reset/", email="admin@plant.test")
    wait_for(lambda: plant.mailbox, "the link")
    link = plant.mailbox.link()
    used["link"] = link.rstrip("/").rpartition("-")[2]
    assert admin.post(link).status_code == 403  # without the CSRF token, which Django logs
    admin.submit(link, password=NEW_PASSWORD, again=NEW_PASSWORD)
    assert admin.get(link).status_code == 404
    admin.submit("/accounts/login/", login="admin", password=NEW_PASSWORD)
    assert admin.submit("/accounts/login/code/", code=codes[0]).url == f"{plant.address}/"
    used["session"] = admin.cookies["sessionid"]

    for subject, groups, status in (("s2", ["readers"], 200), ("s3", [], 403)):
        plant.provider.knows(subject, *groups, preferred_username=subject)
        guest = Visitor(plant, errors)
        back = plant.provider.answer(guest.submit("/accounts/sso/"), sub=subject)
        assert [guest.get(back).status_code for _ in range(2)] == [status, 400]
        [used[f"code of {subject}"]] = parse_qs(urlsplit(back).query)["code"]
    return admin, used | dict(enumerate(plant.provider.tokens))


def use_the_api(plant, errors, admin, other_system):
    made = admin.submit("/settings/tokens/", name="script", scope="full", user=1)
    token = Page(made).text("secret")
    api, used = Visitor(plant, errors, token), {"token": token[3:]}
    used |= {name: secrets.token_hex(16) for name in ("pull key", "in an address", "given")}

    def create(route, **body):
        answer = api.post(f"/api/v1/{route}", json=body, headers={"Idempotency-Key": route})
        assert answer.ok, answer.text
        return answer.json()

    used["second token"] = create("tokens/", name="another")["secret"][3:]
    create("users/", username="colleague", password=used["given"])
    assert api.post("/api/v1/users/", json={"password": [used["given"]]}).status_code == 400
    create("hazards/", **simple())
    create("allowed-hosts/", host="127.0.0.1")
    url = f"http://127.0.0.1:{other_system.port}/{used['in an address']}"
    used["webhook"] = create("webhooks/", name="Chat", url=url)["secret"][6:]
    used["new webhook"] = create("webhooks/1/rotate-secret/")["secret"][6:]
    create("webhooks/1/test/")
    create("sources/", code="cmms", profile="maximo", pull_url=url, pull_secret=used["pull key"])
    feed = re.search(r"/calendar/([\w-]+)\.ics", str(create("calendar-feed/")))
    used["feed"] = feed[1]
    assert (api.get(feed[0]).status_code, api.post(feed[0]).status_code) == (200, 403)

    create("tokens/1/revoke/")
    assert [api.get("/api/v1/me/").status_code for _ in range(12)] == [401] * 5 + [429] * 7
    return used


def test_no_secret_is_logged_audited_or_shown_in_an_error(plant):
    errors = []
    admin, used = use_the_ways_in(plant, errors)
    with loopback_server() as other_system:
        # It quotes what it was sent, as some do.
        other_system.answer = lambda request: (401, {}, [request.path, request.headers])
        used |= use_the_api(plant, errors, admin, other_system) | plant.given
        worker = manage(plant.env, "shell", "--no-imports", "-c", CALL_OUT)
        assert len(other_system.requests) == 2
    Visitor(plant, errors, used["metrics"]).get("/metrics")
    Visitor(plant, errors).get("/readyz")

    places = {"log": plant.web.output + worker.stderr, "errors": "\n".join(errors)}
    with psycopg.connect(plant.env["DATABASE_URL"]) as database:
        for [table] in database.execute("SELECT relname FROM pg_stat_user_tables").fetchall():
            places[table] = str(database.execute(f"SELECT t::text FROM {table} t").fetchall())
    assert "Signed in: admin" in places["log"]
    assert "/password/reset/key/[hidden]" in places["log"]
    assert "user.password_reset" in places["registry_auditentry"]
    assert "another" in places["registry_storedanswer"]
    found = {(name, place) for name in used for place in places if used[name] in places[place]}
    # What has to be kept in order to be used. docs/operations/security.md lists the same.
    assert found == {
        ("session", "django_session"),
        ("in an address", "registry_webhook"),
        ("in an address", "registry_source"),
        ("in an address", "registry_storedanswer"),
    }
