import json
import re
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest

from tests.solver.matching import assert_matches
from tests.support.examples import WORKED_EXAMPLES, expected_result
from tests.support.service import Client


def small_hazard(code):
    """Its top event has a frequency of 0.002 per year. Its own name keeps it from the cache."""
    return {
        "format": "bowtie/1",
        "code": code,
        "name": f"Hazard {code}",
        "top_event": "Overpressure",
        "barriers": [{"code": "PSV", "name": "Relief valve", "pfd": 0.01}],
        "threats": [
            {"code": f"{code}-T", "name": "Blocked", "frequency": 0.2, "barriers": ["PSV"]}
        ],
    }


def assert_solved(client, code):
    assert client.await_result(code)["top"]["frequency"] == pytest.approx(0.002)


def assert_worked_examples(client):
    expected = {}
    for path in WORKED_EXAMPLES:
        client.save(document := json.loads(path.read_text()))
        expected[document["code"]] = expected_result(path)
    for code, result in expected.items():
        assert_matches(client.await_result(code), result)


def shown_password(output):
    match = re.search(r"^ *Password: (\S+)$", output, re.MULTILINE)
    return match and match[1]


def sign_in(browser, username, password):
    form = browser.get("/")
    fields = {"login": username, "password": password}
    fields["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
    response = browser.post(form.url.removeprefix(browser.address), data=fields)
    response.raise_for_status()
    return urlsplit(response.url).path != urlsplit(form.url).path


def signs_in(address, username, password):
    with Client(address) as browser:
        return sign_in(browser, username, password)


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def kill_outright(process):
    """The youngest first, so that none sees its parent go and stops in good order."""
    for one in [*reversed(descendants(process)), process]:
        one.kill()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
