import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from registry.demo.plant import EXAMPLES, HAZARDS
from registry.models import AuditEntry, Barrier, Equipment, Hazard, Job, User
from registry.presenters.audit_titles import title_of
from registry.services.jobs.runner import drain
from tests.registry.helpers import example
from tests.support.demo import demo_administrator
from tests.web.crawl import crawl, is_page
from tests.web.plant import TABS, Page, simple, store
from tests.web.template_variables import record_missing_variables

pytestmark = pytest.mark.django_db


def load():
    output = StringIO()
    call_command("load_demo", stdout=output)
    return output.getvalue()


def test_the_demo_plant_is_whole_and_says_that_it_is_a_demo(client):
    passwords = dict(line.split() for line in load().splitlines() if line.startswith(" "))
    drain()
    assert set(Job.objects.values_list("status", flat=True)) == {"succeeded"}
    assert len(set(passwords.values())) == len(passwords) == User.objects.count()
    assert len(set(Hazard.objects.values_list("risk_class", flat=True))) == 4
    assert Barrier.objects.get(code="DELUGE").uses.count() == 3
    assert not Equipment.objects.filter(name="").exists()
    for data in (example(path.stem) for path, *_ in HAZARDS if path.parent == EXAMPLES):
        assert Hazard.objects.get(code=data["code"]).revision.data == data
    call_command("verify_audit", stdout=StringIO())

    assert "illustrative" in client.get("/accounts/login/").content.decode()
    assert client.login(username="viewer", password=passwords["viewer"])
    codes = Hazard.objects.values_list("code", flat=True)
    for url in ["/hazards/", *(f"/hazards/{code}/{tab}" for code in codes for tab in TABS)]:
        page = Page(client.get(url))
        assert "Its numbers are illustrative" in page.tree.text_content()
        assert "None /" not in page.text()

    store(simple(), solve=False)
    entries = AuditEntry.objects.count()
    assert passwords["viewer"] not in load()
    assert AuditEntry.objects.count() == entries


def test_a_real_register_is_left_alone(visit):
    store(simple(), solve=False)
    entries = AuditEntry.objects.count()
    with pytest.raises(CommandError, match="real hazards"):
        load()
    assert AuditEntry.objects.count() == entries
    assert "illustrative" not in visit("/hazards/").tree.text_content()


def test_every_page_opens_in_spanish_with_no_missing_variable_or_decimal_comma(client):
    client.force_login(demo_administrator())
    client.post("/language/", {"language": "es"})
    for_machines = "x y x1 x2 y1 y2 cx cy r width height id href step min max fill-opacity"
    wanted = " | ".join(f"//@{name}" for name in for_machines.split())
    wanted += " | //data/@value | //progress/@value | //input[@type='number']/@value"
    with record_missing_variables() as missing:
        answers, faults = crawl(client)
    assert missing == set()
    for url, response in answers:
        if is_page(response):
            tree = Page(response).tree
            assert tree.get("lang") == "es"
            assert [v for v in tree.xpath(wanted) if re.search(r"\d[,\xa0]\d", v)] == [], url
    actions = set(AuditEntry.objects.values_list("action", flat=True))
    assert [action for action in actions if title_of(action) == action] == []
    assert faults == []
