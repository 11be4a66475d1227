"""Every client of the register, against real servers with a private authority's certificate."""

import json
import os
import shutil
import ssl
import subprocess
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import kombu
import pytest
import redis
from aiosmtpd.controller import Controller
from django.core.exceptions import ImproperlyConfigured

from bowtie import tls
from bowtie.settings.sign_in import OidcProvider
from tests.integration.helpers import loopback_server
from tests.support.needs import ROOT, need
from tests.support.processes import free_port, running
from tests.support.servers import postgres_server
from tests.support.service import PYTHON, environment


def certify(folder, name, options):
    make = f"req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN={name}"
    make += f" -keyout {name}.key -out {name}.pem {options}"
    subprocess.run([need("openssl"), *make.split()], cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.pem", folder / f"{name}.key"


def serve_tls(postgres, *files):
    home = Path(postgres.options["cwd"], "data")
    for file, name in zip(files, ("server.crt", "server.key"), strict=True):
        os.chown(shutil.copy(file, home / name), home.stat().st_uid, -1)
    postgres.execute("ALTER SYSTEM SET ssl = on")
    postgres.execute("SELECT pg_reload_conf()")


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """The servers' certificate is for localhost, and so not for 127.0.0.1."""
    folder = tmp_path_factory.mktemp("certificates")
    authority, _key = certify(folder, "Plant", "-addext keyUsage=keyCertSign")
    signed = "-CA Plant.pem -CAkey Plant.key -addext basicConstraints=CA:FALSE"
    certificate, key = certify(
        folder, "localhost", f"{signed} -addext subjectAltName=DNS:localhost"
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with ExitStack() as stack:
        web = stack.enter_context(loopback_server(tls=context))
        mail = Controller(None, "127.0.0.1", free_port(), ready_timeout=30, tls_context=context)
        mail.start()
        stack.callback(mail.stop)
        serve_tls(postgres := stack.enter_context(postgres_server()), certificate, key)
        options = f"--bind 127.0.0.1 --port 0 --tls-port {(port := free_port())}"
        options += (
            " --tls-cert-file localhost.pem --tls-key-file localhost.key --tls-auth-clients no"
        )
        broker = stack.enter_context(running([need("redis-server"), *options.split()], cwd=folder))
        broker.wait_until(lambda: "Ready to accept" in broker.output, "Redis to start")
        urls = {
            "BOWTIE_OIDC_ISSUER": f"https://127.0.0.1:{web.port}",
            "EMAIL_URL": f"smtp+tls://127.0.0.1:{mail.port}",
            "REDIS_URL": f"rediss://127.0.0.1:{port}/0",
            "DATABASE_URL": postgres.url("postgres") + "?sslmode=verify-full",
        }
        yield SimpleNamespace(folder=folder, authority=authority, urls=urls)


def call_all(plant, host, **variables):
    env = environment(
        BOWTIE_DATA_DIR=plant.folder / "data",
        DJANGO_SETTINGS_MODULE="bowtie.settings",
        BOWTIE_MAIL_FROM="register@plant.test",
        BOWTIE_OIDC_CLIENT_ID="register",
        BOWTIE_OIDC_CLIENT_SECRET="unused",
        BOWTIE_OIDC_ROLES="plant=viewer",
        no_proxy=host,
        **{name: url.replace("127.0.0.1", host) for name, url in plant.urls.items()},
        **variables,
    )
    command = [PYTHON, "-m", "tests.security.tls_clients"]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_all_trust_the_plants_authority_beside_the_public_ones(plant):
    text = plant.authority.read_text()
    outcomes, keeps_public = call_all(plant, "localhost", BOWTIE_CA_CERTIFICATES=text)
    assert outcomes == dict.fromkeys(outcomes, "ok")
    assert keeps_public


def test_all_refuse_another_authority_and_say_why(plant):
    other, _key = certify(plant.folder, "Other", "")
    outcomes, _ = call_all(plant, "localhost", BOWTIE_CA_CERTIFICATES=other)
    assert "certificate verify failed" in outcomes.pop("postgresql")
    for name, outcome in outcomes.items():
        assert "unable to get local issuer certificate" in outcome, name


def test_all_refuse_another_name_and_say_why(plant):
    outcomes, _ = call_all(plant, "127.0.0.1", SSL_CERT_FILE=plant.authority)
    assert "does not match host name" in outcomes.pop("postgresql")
    for name, outcome in outcomes.items():
        assert "certificate is not valid for '127.0.0.1'" in outcome, name


@pytest.mark.parametrize(
    ("query", "connects"),
    [
        ("ssl_cert_reqs=none", True),
        ("ssl_cert_reqs=CERT_NONE", True),
        ("ssl_ca_certs={}&ssl_check_hostname=0", True),
        ("ssl_ca_certs={}", False),
        ("ssl_check_hostname=false", False),
    ],
)
def test_a_choice_in_the_redis_url_holds_for_both_its_clients(plant, query, connects):
    url = tls.with_tls_verification(f"{plant.urls['REDIS_URL']}?{query.format(plant.authority)}")
    with kombu.Connection(url) as celery, redis.Redis.from_url(url, retry=None) as plain:
        for call in (celery.connect, plain.ping):
            if connects:
                assert call()
            else:
                with pytest.raises(Exception, match="certificate verify failed"):
                    call()


def test_authorities_are_read_as_people_have_them_or_refused(plant, tmp_path, monkeypatch):
    pem = plant.authority.read_text()

    def read(content):
        (tmp_path / "ca").write_bytes(content)
        monkeypatch.setenv(tls.VARIABLE, str(tmp_path / "ca"))
        return tls.read_ca_certificates()

    from_windows = f"Autoridad de la compañía\n{pem}".replace("\n", "\r\n").encode("utf-8-sig")
    assert read(from_windows) == read(ssl.PEM_cert_to_DER_cert(pem)) == [pem.strip()]
    key = plant.authority.with_suffix(".key").read_text()
    for wrong in ("", "words", key, pem[:200], pem + pem[:200], pem[:100] + pem[200:]):
        with pytest.raises(ImproperlyConfigured, match="whole certificates"):
            read(wrong.encode())
    monkeypatch.setenv(tls.VARIABLE, str(tmp_path / "absent.pem"))
    with pytest.raises(ImproperlyConfigured, match=r"absent\.pem.*No such file"):
        tls.read_ca_certificates()


def test_the_sign_in_page_says_why_the_provider_was_refused(plant, db, client, settings):
    settings.OIDC = OidcProvider(
        plant.urls["BOWTIE_OIDC_ISSUER"], "id", "", "", (), "groups", (), 1
    )
    answer = client.post("/accounts/sso/")
    assert answer.status_code == 503
    assert "failed: unable to get local issuer certificate." in answer.text
