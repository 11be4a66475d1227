"""What the environment decides."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from bowtie.data_folder import data_folder, stored_secret_key
from bowtie.settings.storage import wal_is_safe
from tests.support.needs import ROOT
from tests.support.service import environment, manage

EVERY_WAY_IN = {
    "BOWTIE_OIDC_ISSUER": "https://127.0.0.1:1",
    "BOWTIE_OIDC_CLIENT_ID": "register",
    "BOWTIE_OIDC_CLIENT_SECRET": "unused",
    "BOWTIE_OIDC_ROLES": "plant=viewer",
    "BOWTIE_REQUIRE_TOTP": "true",
}


def test_the_demo_has_a_folder_of_its_own_unless_one_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("BOWTIE_DATA_DIR", "")
    assert (data_folder(), data_folder(demo=True)) == (ROOT / "data", ROOT / "data-demo")
    monkeypatch.setenv("BOWTIE_DATA_DIR", str(tmp_path))
    assert data_folder() == data_folder(demo=True) == tmp_path


def test_racing_starts_agree_on_a_key_that_no_other_register_has(tmp_path_factory):
    ours, theirs = tmp_path_factory.mktemp("ours"), tmp_path_factory.mktemp("theirs")
    with ThreadPoolExecutor(8) as pool:
        [key] = set(pool.map(stored_secret_key, [ours] * 8))
    assert len(key) >= 50
    assert key != stored_secret_key(theirs)


@pytest.mark.parametrize(
    ("broken", "fixed"),
    [((3, 44, 5), (3, 44, 6)), ((3, 50, 6), (3, 50, 7)), ((3, 51, 2), (3, 51, 3))],
)
def test_wal_is_used_only_where_its_race_is_fixed(broken, fixed):
    assert wal_is_safe(fixed)
    assert not wal_is_safe(broken)
    assert not wal_is_safe((3, 45, 0))


def test_the_deployment_check_is_clean_behind_a_tls_proxy(tmp_path):
    env = environment(BOWTIE_DATA_DIR=tmp_path, BOWTIE_BEHIND_TLS_PROXY="true", **EVERY_WAY_IN)
    assert "no issues" in manage(env, "check", "--deploy", "--fail-level=WARNING").stdout


def test_a_data_folder_that_is_a_file_is_named(tmp_path):
    (tmp_path / "file").touch()
    refusal = manage(environment(BOWTIE_DATA_DIR=tmp_path / "file"), "migrate", status=1)
    assert refusal.stderr.startswith(f"Cannot use the data folder {tmp_path / 'file'}")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://127.0.0.1/plant"),
        ("BOWTIE_TIME_ZONE", "Madrid"),
        ("BOWTIE_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    env = environment(BOWTIE_DATA_DIR=tmp_path, **{name: value})
    assert manage(env, "migrate", status=1).stderr.startswith(name)


def test_solving_a_file_makes_no_data_folder(tmp_path):
    env = environment(BOWTIE_DATA_DIR=tmp_path / "data")
    report = manage(env, "solve", ROOT / "examples/tank-overfill.json")
    assert "TK-101-OVERFILL" in report.stdout
    assert list(tmp_path.iterdir()) == []


def test_a_body_past_the_limit_is_refused_under_any_server(client, settings):
    settings.MAX_REQUEST_BYTES = 2**20
    response = client.post("/api/v1/hazards/", b" " * (2**20 + 1), "application/json")
    assert response.status_code == 413
    assert response.json()["code"] == "too_large"
    assert "1 MiB" in response.json()["detail"]
