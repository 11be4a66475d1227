"""`scripts/run`, as processes."""

import http.client
import re
import signal
import socket
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest
from django.core.management import call_command

from registry.models import User
from tests.support.needs import ROOT
from tests.support.processes import running, wait_for
from tests.support.registers import new_register
from tests.support.runtime import make_environment, pinned_packages
from tests.support.service import Client, environment, launched, manage
from tests.system.helpers import (
    assert_solved,
    assert_worked_examples,
    descendants,
    is_alive,
    shown_password,
    signs_in,
    small_hazard,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("run") / "plant data"


@pytest.fixture(scope="module")
def register(folder):
    env = new_register(folder)
    # A relative folder is taken from where the user stands.
    with launched(environment(BOWTIE_DATA_DIR=folder.name), cwd=folder.parent) as started:
        started.env = env
        yield started


@pytest.fixture(scope="module")
def admin(register):
    with register.admin() as client:
        yield client


def test_worked_examples_come_out_exact(admin):
    assert_worked_examples(admin)


def test_only_the_health_check_needs_no_token(register):
    with Client(register.address) as stranger:
        assert stranger.get("/healthz").json() == {"status": "ok"}
        assert stranger.get("/api/v1/hazards/").status_code == 401


def test_the_password_shown_signs_in(register):
    assert signs_in(register.address, "admin", shown_password(register.process.output))


@pytest.mark.django_db
def test_the_password_holds_until_it_is_reset(capsys):
    def create_admin(*arguments):
        call_command("create_admin", *arguments)
        return shown_password(capsys.readouterr().out)

    first = create_admin()
    assert not create_admin()
    assert User.objects.get().check_password(first)
    second = create_admin("--reset")
    assert [User.objects.get().check_password(one) for one in (first, second)] == [False, True]


def test_static_files_are_served(register):
    with Client(register.address) as browser:
        links = re.findall(r'"(/static/[^"]+)"', browser.get("/").text)
        assert {browser.get(link).status_code for link in links} == {200}


def test_it_listens_on_loopback_only(register):
    connections = psutil.Process(register.process.pid).net_connections()
    assert {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_the_web_process_loads_no_kernel(register, admin):
    admin.save(small_hazard("LIGHT"))
    assert_solved(admin, "LIGHT")
    libraries = [entry.path for entry in psutil.Process(register.process.pid).memory_maps()]
    assert not [path for path in libraries if "llvmlite" in path]


def test_a_huge_body_is_refused_before_it_is_sent(register):
    with closing(http.client.HTTPConnection(urlsplit(register.address).netloc, timeout=20)) as web:
        web.request("POST", "/api/v1/hazards/", headers={"Content-Length": str(2**29)})
        assert web.getresponse().status == 413


def test_a_killed_worker_is_replaced(register, admin):
    [worker] = descendants(register.process)
    worker.kill()
    wait_for(lambda: not is_alive(worker), "the worker to die")
    admin.save(small_hazard("AFTER-KILL"))
    assert_solved(admin, "AFTER-KILL")
    assert "The worker ended with status -9" in register.process.output


def test_a_second_start_behind_a_tls_proxy_keeps_its_secrets_and_stops_on_ctrl_c(register, folder):
    key = (folder / "secret_key").read_text()
    proxy = {"BOWTIE_BEHIND_TLS_PROXY": "true", "BOWTIE_ALLOWED_HOSTS": "risk.example"}
    with launched(register.env | proxy) as behind, Client(behind.address) as client:

        def get(host, scheme):
            headers = {"Host": host, "X-Forwarded-Proto": scheme, "X-Forwarded-For": "127.0.0.1"}
            return client.get("/api/v1/hazards/", headers=headers, allow_redirects=False)

        plain, secure = get("risk.example", "http"), get("risk.example", "https")
        assert plain.headers["Location"] == "https://risk.example/api/v1/hazards/"
        assert secure.status_code == 401
        assert "Strict-Transport-Security" in secure.headers
        assert get("other.example", "https").status_code == 400
        [worker] = descendants(behind.process)
        before = behind.process.output
        behind.process.send_signal(signal.SIGINT)
        assert (behind.process.wait(30), is_alive(worker)) == (0, False)
        assert "Traceback" not in behind.process.output.removeprefix(before)
        assert not shown_password(behind.process.output)
    assert (folder / "secret_key").read_text() == key


def test_a_busy_port_is_named_before_anything_is_stored_in_the_private_folder(tmp_path):
    folder = tmp_path / "data"
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        refusal = manage(environment(BOWTIE_DATA_DIR=folder), "run", "--port", port, status=1)
    assert refusal.stderr.startswith(f"Port {port} is in use.")
    assert not (folder / "register.sqlite3").exists()
    assert folder.stat().st_mode & 0o777 == 0o700
    assert (folder / "secret_key").stat().st_mode & 0o777 == 0o600


def test_a_damaged_database_is_named_and_left_alone(tmp_path):
    database = tmp_path / "register.sqlite3"
    database.write_text("Not a database. " * 100)
    refusal = manage(environment(BOWTIE_DATA_DIR=tmp_path), "run", "--port", 0, status=1)
    assert refusal.stderr.startswith(f"Cannot open the database {database}")
    assert database.read_text() == "Not a database. " * 100


def test_with_both_urls_it_runs_on_postgresql_and_celery(tmp_path, postgres, redis_url):
    env = new_register(tmp_path, postgres, REDIS_URL=redis_url)
    with launched(env) as register, register.admin() as client:
        client.save(small_hazard("SHARED"))
        assert_solved(client, "SHARED")
        wait_for((tmp_path / "last-beat").exists, "beat's first message")
        assert not (tmp_path / "register.sqlite3").exists()
        workers = descendants(register.process)
        assert len(workers) >= 5  # beat, and two workers with their pools
        register.process.kill()
        wait_for(lambda: not any(map(is_alive, workers)), "Celery to follow")


def test_it_says_why_and_exits_when_its_workers_keep_dying(tmp_path, redis_url):
    broken = make_environment(tmp_path / "venv", set(pinned_packages()) - {"packaging"})
    impatient = (
        "from bowtie import commands; from bowtie.launcher import supervisor; "
        "supervisor.MAX_DEATHS = 2; usual = supervisor.worker_commands; "
        "supervisor.worker_commands = lambda: {'worker': usual()['worker']}; commands.main()"
    )
    command = [broken / "bin/python", "-c", impatient, "run", "--port=0"]
    env = new_register(tmp_path / "data", REDIS_URL=redis_url)
    with running(command, env=env, cwd=ROOT) as launcher:
        assert launcher.wait(240) == 1
        last_line = launcher.output.splitlines()[-1]
    assert "ended 2 times in a row" in last_line and "No module named 'packaging'" in last_line
