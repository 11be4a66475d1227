import io
import json
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

import solver
from registry.models import AuditEntry, Hazard, Job
from registry.services.accounts.tokens import use_token
from tests.registry.helpers import bowtie, fetch, member, other_site, parsed
from tests.support.needs import ROOT
from tests.support.registers import new_register

database = pytest.mark.django_db


def run(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def refused(*arguments):
    with pytest.raises(CommandError) as caught:
        run(*arguments)
    return caught.value.returncode, str(caught.value)


@pytest.fixture
def file(tmp_path):
    def write(data):
        path = tmp_path / f"{data['code']}.json"
        path.write_text(json.dumps(data))
        return str(path)

    return write


@database
def test_importing_again_changes_only_what_differs(file):
    assert "H: created" in run("import_hazards", file(bowtie()))
    entries = AuditEntry.objects.count()
    assert "H: unchanged" in run("import_hazards", file(bowtie()))
    assert AuditEntry.objects.count() == entries
    assert "H: revised, revision 2" in run("import_hazards", file(bowtie(pfd=0.5)))


@database
def test_a_dry_run_and_a_bad_file_store_nothing(file):
    assert "H: created" in run("import_hazards", file(bowtie()), "--dry-run")
    status, message = refused("import_hazards", file(bowtie()), file(bowtie("BAD", barriers=[])))
    assert (status, "BAD.json: BAD: threats[0].barriers[0]" in message) == (2, True)
    assert refused("import_hazards", "missing.json")[0] == 2
    assert not any(model.objects.exists() for model in (Hazard, Job, AuditEntry))


@database
def test_a_shared_item_changes_only_with_the_flag(file):
    run("import_hazards", file(bowtie(shared=True)))
    other = file(bowtie("OTHER", shared=True, pfd=0.5))
    assert "--update-shared" in refused("import_hazards", other)[1]
    assert "H: revised" in run("import_hazards", other, "--update-shared")


@database
def test_open_psa_files_at_a_named_site(tmp_path):
    north, paths = other_site(), [tmp_path / "a.xml", tmp_path / "b.xml"]
    for path in paths:
        path.write_text(solver.to_open_psa([parsed(bowtie(path.stem))]))
    assert "mean 'north'" in refused("import_hazards", paths[0], "--site", "nort")[1]
    run("import_hazards", *paths, "--each", "--site", "north")
    assert (fetch("a").site, fetch("b").site) == (north, north)


@database
def test_a_token_is_alone_on_the_last_line_and_does_not_expire():
    user = member("viewer")
    token = use_token(run("create_token", "viewer").splitlines()[-1])
    assert (token.user, token.expiry, token.scope) == (user, None, "full")
    assert refused("create_token", "viewr") == (
        2,
        "There is no user 'viewr'. Did you mean 'viewer'?",
    )


@database
def test_verify_audit_prints_a_head_that_it_accepts_later(file):
    run("import_hazards", file(bowtie()))
    head = run("verify_audit").splitlines()[-1]
    run("import_hazards", file(bowtie("LATER")))
    assert "whole" in run("verify_audit", "--head", head)
    assert refused("verify_audit", "--head", "f" * 64)[0] == 1


def test_a_fresh_register_takes_hazards_without_loading_the_kernel(tmp_path):
    script = """
import sys, django
from django.core.management import call_command
from django.test import Client
django.setup()
call_command("import_hazards", "examples/lopa-line.json")
from registry.services.accounts.users import create_administrator
client = Client(headers={"host": "localhost"})
client.force_login(create_administrator("admin", "a-long-enough-phrase"))
body = open("examples/tank-overfill.json").read()
assert client.post("/api/v1/hazards/", body, "application/json").status_code == 201
for route, status in (("result/", 202), ("document/?format=open-psa", 200)):
    assert client.get("/api/v1/hazards/TK-101-OVERFILL/" + route).status_code == status
assert not {"numba", "numpy"} & set(sys.modules)
"""
    environment = new_register(tmp_path, DJANGO_SETTINGS_MODULE="bowtie.settings")
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, check=True)
