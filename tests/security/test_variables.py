"""A wrong setting stops the start, and is named."""

import re

import pytest
from django.core.exceptions import ImproperlyConfigured

from bowtie.settings import sign_in
from registry.models import Role
from tests.support.needs import ROOT
from tests.support.service import environment, manage

GOOD = {
    "ISSUER": "https://login.plant.test/realms/plant/",
    "CLIENT_ID": "register",
    "CLIENT_SECRET": "$hush",
    "ROLES": "a=viewer",
}


def provider(**changes):
    return sign_in.read_provider({f"BOWTIE_OIDC_{k}": v for k, v in (GOOD | changes).items()})


def test_what_people_write_is_read():
    assert provider(**dict.fromkeys(GOOD, "")) is None
    pasted = provider(ISSUER=GOOD["ISSUER"] + ".well-known/openid-configuration")
    assert pasted.issuer == provider().issuer == "https://login.plant.test/realms/plant"
    assert "hush" not in repr(pasted)
    assert provider(SCOPES="email, groups").scopes == ("openid", "email", "groups")
    assert provider(ROLES=" CN=a b,OU=c = north : engineer;\nurn:x=*:viewer; ").grants == (
        ("CN=a b,OU=c", "north", "engineer"),
        ("urn:x", "*", "viewer"),
    )
    assert all(provider(ROLES=f"a={role}") for role in Role.values)
    rates = [sign_in.read_rate({"R": text}, "R", "7/s") for text in ("5/15m", "", "OFF")]
    assert rates == [(5, 900), (7, 1), None]
    assert sign_in.read_sign_in_limits({"BOWTIE_ADDRESS_FAILURE_RATE": "off"})["login_failed"] == (
        "5/300s/key"
    )


def test_each_wrong_value_is_named_without_quoting_a_secret():
    wrong = {
        "CLIENT_SECRET": [""],
        "ISSUER": ["", "login.test", "http://login.test", "https://a:hush@login.test", "https://["],
        "ROLES": ["", ";", "a", "=viewer", "a=boss", "a=viewer,b=engineer", "a=x y:viewer"],
        "SESSION_HOURS": ["0", "long"],
    }
    for name, values in wrong.items():
        for value in values:
            with pytest.raises(ImproperlyConfigured, match=f"^BOWTIE_OIDC_{name}") as refusal:
                provider(**{name: value})
            assert "hush" not in str(refusal.value)
    for value in ("0/m", "5", "5/week", "-1/s"):
        with pytest.raises(ImproperlyConfigured, match=r"^R is"):
            sign_in.read_rate({"R": value}, "R", "1/s")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "postgres://register:hush/hush@127.0.0.1:1/plant"),
        ("REDIS_URL", "redis://:hush/hush@127.0.0.1:1/0"),
        ("EMAIL_URL", "smtp://register:hush/hush@127.0.0.1:1"),
        ("BOWTIE_BEHIND_TLS_PROXY", "ture"),
    ],
)
def test_the_start_stops_without_quoting_a_password(tmp_path, name, value):
    env = environment(BOWTIE_DATA_DIR=tmp_path, **{name: value})
    refusal = manage(env, "check", status=1).stderr
    assert refusal.startswith(name)
    assert "hush" not in refusal


def test_compose_passes_each_variable_on_and_gives_no_secret_a_default():
    compose = (ROOT / "docker-compose.yml").read_text()
    documented = set(
        re.findall(r"\| `(BOWTIE_\w+)`", (ROOT / "docs/operations/security.md").read_text())
    )
    assert len(documented) > 15
    assert [name for name in documented if f"{name}: ${{{name}:-" not in compose] == []
    secrets = dict(re.findall(r"(\w*(?:SECRET|PASSWORD|_KEY|_TOKEN|EMAIL_URL)): (.*)", compose))
    assert len(secrets) >= 5
    assert all(re.fullmatch(r"\$\{\w+:(-|\?.*)\}", value) for value in secrets.values()), secrets
