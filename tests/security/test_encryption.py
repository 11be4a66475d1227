"""Where the key comes from, and a second step whose key is missing."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from cryptography.fernet import Fernet
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from bowtie.settings.encryption import read_encryption_keys
from bowtie.settings.storage import POSTGRESQL, SQLITE
from tests.security.helpers import enrol, give_code, is_in, said, sign_in, totp
from tests.web.plant import Page, member

SHARED = {"BOWTIE_SECRET_KEY": "shared by two machines"}


def test_a_folder_has_one_private_key_of_its_own(tmp_path):
    file = tmp_path / "key"
    with ThreadPoolExecutor(8) as pool:
        [key] = set(pool.map(lambda _: read_encryption_keys(SHARED, file, SQLITE)[0], range(8)))
    assert file.stat().st_mode & 0o777 == 0o600
    assert read_encryption_keys(SHARED, tmp_path / "other", SQLITE) != [key]

    given = [Fernet.generate_key().decode() for _ in range(2)]
    variable = {"BOWTIE_ENCRYPTION_KEY": ", ".join(given)}
    assert read_encryption_keys(variable, file, SQLITE) == [*given, key]
    assert read_encryption_keys(variable, tmp_path / "none", SQLITE) == given
    with pytest.raises(ImproperlyConfigured, match="Key 2 in BOWTIE_ENCRYPTION_KEY") as caught:
        read_encryption_keys({"BOWTIE_ENCRYPTION_KEY": f"{key},mistyped"}, file, SQLITE)
    assert "mistyped" not in str(caught.value)
    file.write_text("")
    with pytest.raises(ImproperlyConfigured, match=str(file)):
        read_encryption_keys({}, file, SQLITE)


def test_machines_that_share_the_secret_key_agree_and_may_then_change_it(tmp_path):
    def keys(machine, environment):
        return read_encryption_keys(environment, tmp_path / machine, POSTGRESQL)

    rotated = {"BOWTIE_SECRET_KEY": "rotated"}
    assert keys("web", SHARED) == keys("worker", SHARED) == keys("web", rotated)
    assert keys("another register", rotated) != keys("web", SHARED)
    assert keys("one", {}) != keys("two", {})


def test_a_second_step_that_cannot_be_read_is_never_skipped(db, settings):
    user = member("viewer")
    earlier = sign_in("viewer")[0]
    offered = Page(earlier.get("/accounts/totp/enable/")).text("secret").replace(" ", "")
    assert offered not in str(dict(earlier.session))
    secret, codes = enrol(earlier)
    keys, settings.ENCRYPTION_KEYS = settings.ENCRYPTION_KEYS, [Fernet.generate_key()]

    client = sign_in("viewer")[0]
    for page in (
        client.get("/accounts/login/code/"),
        give_code(client, totp(secret, 1)),
        give_code(client, codes[0]),
        earlier.get("/accounts/security/"),
        earlier.post("/accounts/totp/disable/", {"code": codes[0]}),
    ):
        assert "Your codes cannot be checked" in said(page)
    assert not is_in(client)
    member("administrator")
    account = sign_in("administrator")[0].get(f"/settings/users/{user.pk}/")
    assert "their codes cannot be decrypted" in said(account)

    settings.ENCRYPTION_KEYS += keys
    give_code(client, codes[0])
    assert is_in(client)
    settings.ENCRYPTION_KEYS.pop()
    call_command("reset_totp", "viewer")
    assert is_in(sign_in("viewer")[0])
