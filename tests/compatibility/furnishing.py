"""A small site with one of everything, in which every name and note holds the site's word."""

from datetime import timedelta
from io import BytesIO
from types import SimpleNamespace

from django.utils import timezone

import solver
from registry.exchange.worksheets.options import Options
from registry.models import Role
from registry.services.accounts import tokens, users
from registry.services.actions import actions, incidents
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites, uncertainty
from registry.services.decisions import measures, owners
from registry.services.editor import drafts
from registry.services.explore import saved, what_if
from registry.services.explore.changes import read_changes
from registry.services.integration import aliases, intake, sources, webhooks
from registry.services.live import impairments, proof_tests
from registry.services.live.targets import find_targets
from registry.services.reviews import attachments, campaigns, due_dates, policy, reminders
from registry.services.studies import studies
from registry.services.worksheets import importing, mappings

EVERY_BYTE = bytes(range(256))


def document(word, code, frequency=0.1):
    def item(part, **keys):
        return {"code": f"{word}-{part}".upper(), "name": f"{word} {part}", **keys}

    pump = item("pump", pfd=0.01, shared=True, equipment=f"{word}-P1".upper())
    alarm = item("alarm", pfd=0.1, equipment=f"{word}-A1".upper())
    spread = {"type": "lognormal", "error_factor": 3}
    codes = [pump["code"], alarm["code"]]
    return {
        "format": "bowtie/1",
        "code": code,
        "name": f"{word} tank, depósito 🔥",
        "top_event": f"{word} spill",
        "barriers": [pump, alarm],
        "threats": [item("threat", frequency=frequency, distribution=spread, barriers=codes)],
        "outcomes": [item("fire", severity={"people": "catastrophic"}, loss=1e6, deaths=1)],
    }


def worksheet(word, node):
    heading = "Node,Deviation,Cause,Frequency (/yr),Consequence,Safeguards,PFD"
    row = f"{word} {node},High level,{word} valve sticks,0.1,{word} overflow,{word} trip,0.1"
    return solver.Source(f"{word}-{node}.csv", f"{heading}\n{row}\n".encode())


def furnish(word, code=None):
    """The new site's rows, by name. Its accounts are `word`-ROLE."""
    site = sites.create_site(SYSTEM, code=code or word, name=f"{word} works")
    made = SimpleNamespace(word=word, site=site, accounts={})
    for role in Role.values:
        made.accounts[role] = user = users.create_user(SYSTEM, username=f"{word}-{role}")
        users.set_role(SYSTEM, user, site, role)
    for step in (_hazard, _operation, _management, _integration, _worksheets):
        step(made, word, site, made.accounts["administrator"])
    return made


def _hazard(made, word, site, admin):
    code = f"{word}-TANK".upper()
    made.area = sites.create_area(admin, site, name=f"{word} yard")
    first, second = (solver.parse_document(document(word, code, f)) for f in (0.1, 0.2))
    writer = made.accounts["engineer"]
    hazard = hazards.create_hazard(writer, first, site=site, area=made.area, owner=admin)
    hazards.replace_document(writer, hazard, second, expected_revision=1, reason=f"{word} study")
    made.hazard = hazard = site.hazards.get()
    made.shared_item = site.shared_items.get()
    made.barrier = site.barriers.get(code=made.shared_item.code)
    made.equipment = site.equipment.get(tag__endswith="P1")
    owners.set_barrier_owner(admin, made.barrier, admin)
    changes = read_changes([{"action": "set", "code": f"{word}-ALARM".upper(), "value": 0.01}])
    made.what_if = what_if.get_or_create_what_if(admin, hazard, changes, "design")
    made.scenario = saved.save_scenario(admin, hazard, name=f"{word} idea", changes=changes)
    made.job = uncertainty.start_uncertainty(admin, hazard, trials=200)
    drafts.keep_draft(admin, site, code, {"note": word}, window="first", version=0)


def _operation(made, word, site, admin):
    now = timezone.now()
    [target] = find_targets(admin, [made.equipment.tag], [], site)
    made.proof_test = proof_tests.record_test(
        admin, target, passed=True, performed_at=now - timedelta(days=9), notes=f"{word} test"
    )
    made.impairment = impairments.open_impairment(
        admin, target, reason=f"{word} repair", expected_end=now + timedelta(days=2)
    )
    made.incident = incidents.record_incident(
        admin,
        made.hazard,
        kind="near_miss",
        title=f"{word} near miss",
        occurred_at=now - timedelta(days=3),
        threat=f"{word}-THREAT".upper(),
        held=[made.barrier.code],
    )


def _management(made, word, site, admin):
    today = timezone.now().date()
    made.action = actions.create_action(
        admin, site, title=f"{word} task", hazard=made.hazard, owner=admin, due_date=today
    )
    made.measure = measures.propose_measure(
        admin, made.hazard, title=f"{word} measure", scenario=made.scenario, cost=1000, years=10
    )
    policy.set_policy(admin, site, escalate_after_days=20)
    made.campaign = campaigns.start_campaign(
        admin, made.area, name=f"{word} campaign", due_date=today + timedelta(days=5)
    )
    made.review = due_dates.next_review(made.hazard)
    attachments.add_comment(admin, made.review, f"{word} comment")
    made.file = word.encode() + EVERY_BYTE
    made.evidence = attachments.add_evidence(admin, made.review, BytesIO(made.file), f"{word}.bin")
    made.calendar_secret = reminders.create_calendar_secret(admin)
    made.token, made.token_secret = tokens.create_token(admin, admin, name=f"{word} token")


def _integration(made, word, site, admin):
    made.source = sources.create_source(
        admin, site, code=f"{word}-cmms", name=f"{word} maintenance", profile="maximo"
    )
    made.alias = aliases.add_alias(admin, site, alias=f"{word}-7", equipment=made.equipment)[0]
    order = {"wonum": f"{word}-1", "siteid": word, "assetnum": f"{word}-9", "status": "INPRG"}
    order |= {"description": f"{word} order", "changedate": timezone.now().isoformat()}
    intake.receive_json(admin, made.source, {"member": [order]})
    made.message = made.source.messages.get()
    # Switched off before any worker can run, so nothing is ever sent.
    made.webhook = webhooks.create_webhook(
        admin, site, name=f"{word} log", url=f"https://{word}.invalid/events"
    )
    made.delivery = webhooks.send_test(admin, made.webhook)
    webhooks.update_webhook(admin, made.webhook, enabled=False)


def _worksheets(made, word, site, admin):
    importing.import_worksheets(admin, [worksheet(word, "drum")], Options(), site=site)
    made.imported = site.hazards.exclude(pk=made.hazard.pk).get()
    made.sheet_import = importing.start_import(
        admin, [worksheet(word, "sump")], Options(), site=site
    )
    made.mapping = mappings.save_mapping(admin, site, f"{word} mapping", Options())
    made.study = studies.create_study(admin, site=site, kind="hazop", name=f"{word} study")
    cells = {"causes": f"{word} cause", "consequences": f"{word} harm", "severity": "catastrophic"}
    made.study_row = studies.add_row(
        admin, made.study, node=f"{word} node", event=f"{word} event", **cells
    )
