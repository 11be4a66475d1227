"""Who may use each page, and each route that is neither a page nor part of the API."""

import json

from tests.access import states
from tests.access.api_calls import ACCEPTANCE, DAY, NEW_DOCUMENT, SHEET, WHY
from tests.access.calls import (
    ADMINISTRATOR,
    ANYONE,
    ENGINEER,
    INTEGRATION,
    MANAGER,
    SUPERUSER,
    VIEWER,
    form,
    get,
    post,
    reads,
    submit,
    under,
)
from tests.access.world import NOW, Upload

HERE = {"site": "{site.pk}"}
AT_SITE = "?site={site.pk}"
RENAMED = {"name": "Renamed"}
ITEM = {"item": "{equipment.tag}"}


def step(name, **typed):
    return {"step": name} | {f"{name}-{field}": value for field, value in typed.items()}


def as_file(document):
    return {"sources": Upload("new.json", json.dumps(document).encode())}


HAZARD = under(
    "hazards/{hazard.code}/",
    reads("", "barriers/", "sequences/", "cut-sets/", "importance/", "warnings/", "uncertainty/"),
    reads("history/", "history/comparison/", "details/", "status/", "over-time/", "reviews/"),
    reads("actions/", "incidents/", "lopa/", "measures/", "quality/", "report/"),
    reads("diagram.svg", "document.json", "open-psa.xml", "result.json", "report/?download=1"),
    reads("what-if/", "what-if/?try={what_if.key}", "what-if/diagram.svg?try={what_if.key}"),
    reads("what-if/scenarios/?scenario={scenario.pk}", "what-if/scenarios/{scenario.pk}/"),
    reads("edit/", "copy/", least=ENGINEER),
    post("solve/", ENGINEER, stores=False),
    submit("uncertainty/", ENGINEER, {"trials": 1000}),
    post("uncertainty/{job.pk}/cancel/", ENGINEER, given=states.job_queued),
    submit("details/", ENGINEER, {"area": "{area.pk}", "owner": "{author.pk}"}),
    form("replace/", ENGINEER, as_file(NEW_DOCUMENT | {"code": "QUAY-TANK"}) | WHY),
    submit("what-if/?try={what_if.key}", ENGINEER, {"form": "save", "name": "New"}),
    post("what-if/scenarios/{scenario.pk}/update/", ENGINEER, {"do": "retire", "version": 1}),
    form("what-if/scenarios/{scenario.pk}/promote/", ENGINEER, WHY),
    form("history/1/restore/", ENGINEER, WHY),
)

DRAFT = {"user": "{me.pk}", "site": "{site.pk}", "hazard": "{hazard.pk}", "revision": 2}
DRAFT |= {"window": "w", "slot": "edit:1", "document": NEW_DOCUMENT | {"code": "QUAY-TANK"}}


def editor(name, body=None, *, stores=False):
    body = DRAFT | (body or {})
    return post(f"editor/{name}/", ENGINEER, body, status=200, stores=stores, as_json=True)


REGISTER = under(
    "",
    reads("", "hazards/", "search/?q=tank", "search/?q=a", "barriers/", "barriers/{barrier.pk}/"),
    reads(
        "equipment/", "equipment/{equipment.pk}/", f"register-as-of/{AT_SITE}&as_of={NOW.date()}"
    ),
    form("upload/", ENGINEER, HERE | {"area": "{area.pk}"} | as_file(NEW_DOCUMENT)),
    get("new/?site={site.code}", ENGINEER),
    [editor(name) for name in ("draw", "tree", "review", "merge")],
    editor("shared", {"text": "pump", "lists": ["barriers"]}),
    editor("solve", stores=True),
    editor("keep", {"state": {"note": "x"}}, stores=True),
    editor("save", {"area": "{area.pk}"} | WHY, stores=True),
    form("equipment/new/", ENGINEER, HERE | {"tag": "NEW-1", "area": "{area.pk}"}),
    form("equipment/{equipment.pk}/edit/", ENGINEER, RENAMED | {"area": "{area.pk}"}),
    form("barriers/{barrier.pk}/owner/", ENGINEER, {"owner": "{author.pk}"}),
)

SETTINGS = under(
    "settings/",
    get("", status=302),
    reads(*(f"{page}/{AT_SITE}" for page in ("areas", "matrix", "risk-budget", "reviews"))),
    reads(f"scales/{AT_SITE}", "criticality/?site={site.code}", "tokens/"),
    get("audit/", MANAGER),
    form(f"site/{AT_SITE}", ADMINISTRATOR, RENAMED),
    form("site/new/", SUPERUSER, {"code": "new", "name": "New"}),
    submit(f"areas/{AT_SITE}", ENGINEER, {"name": "New"}),
    form("areas/{area.pk}/", ENGINEER, RENAMED),
    form(f"matrix/edit/{AT_SITE}", MANAGER, {"action": "review"}, status=200, stores=False),
    submit(f"risk-budget/{AT_SITE}", MANAGER, {"limits.catastrophic": "1e-5"} | WHY),
    submit(f"reviews/{AT_SITE}", MANAGER, {"digest_hour": 3}),
    submit(f"scales/{AT_SITE}", MANAGER, {"currency": "EUR"}),
    submit("criticality/?site={site.code}", MANAGER, {"threshold": 1}),
    get("users/", ADMINISTRATOR),
    form("users/new/", ADMINISTRATOR, HERE | {"username": "new", "role": "viewer"}),
    form("users/existing/", ADMINISTRATOR, HERE | {"user": "newcomer", "role": "viewer"}),
    form("users/{author.pk}/", ADMINISTRATOR, {"password": "another-long-phrase"}),
    post("users/{author.pk}/reset-totp/", ADMINISTRATOR, given=states.second_factor_set_up),
    post("users/{author.pk}/revoke/", ADMINISTRATOR),
    submit("tokens/", VIEWER, {"name": "Own", "user": "{me.pk}"}, status=200),
    post("tokens/{authors_token.pk}/revoke/", ADMINISTRATOR, refusal=404),
)

PLANT = under(
    "",
    reads("impairments/", "tests/", "tests/?view=results", f"backlog/{AT_SITE}"),
    reads(f"planner/{AT_SITE}&item={{equipment.tag}}&end={DAY}T12:00", f"risk-over-time/{AT_SITE}"),
    form(f"impairments/new/{AT_SITE}", INTEGRATION, ITEM | WHY),
    under(
        "impairments/{impairment.pk}/",
        get(""),
        form("change/", INTEGRATION, {"work_order": "WO-1"}),
        form("restore/", INTEGRATION, WHY),
        form("cancel/", INTEGRATION, WHY),
        form("decide/", MANAGER, {"verdict": "stop"} | WHY),
        post("confirm/", ENGINEER, given=states.impairment_carried_over),
    ),
    form(f"tests/new/{AT_SITE}", INTEGRATION, ITEM | {"passed": "pass"}),
    form("tests/{proof_test.pk}/void/", INTEGRATION, WHY),
)

INTEGRATIONS = under(
    "integrations/",
    reads("", "inbox/", "aliases/", "inbox/{message.pk}/"),
    form("sources/new/", ADMINISTRATOR, HERE | {"code": "new", "name": "New", "profile": "maximo"}),
    under(
        "sources/{source.pk}/",
        get(""),
        form("edit/", ADMINISTRATOR, RENAMED),
        form("profile/", ADMINISTRATOR, WHY),
        form(
            "upload/",
            INTEGRATION,
            {"file": Upload("new.csv", b"wonum,assetnum,status\n1,X,INPRG\n")},
        ),
        post("pull/", INTEGRATION, given=states.source_pulls),
        post("replay/", INTEGRATION),
    ),
    post("inbox/{message.pk}/", ENGINEER, {"equipment": "{equipment.tag}"}),
    post("inbox/{message.pk}/", ENGINEER, WHY),
    post("inbox/{message.pk}/replay/", INTEGRATION),
    submit("aliases/", ENGINEER, HERE | {"alias": "NEW", "equipment": "{equipment.tag}"}),
    post("aliases/{alias.pk}/remove/", ENGINEER),
    reads("webhooks/", "webhooks/{webhook.pk}/", "deliveries/{delivery.pk}/", least=ADMINISTRATOR),
    form(
        "webhooks/new/",
        ADMINISTRATOR,
        HERE | {"name": "New", "url": states.LOOPBACK_URL},
        given=states.loopback_allowed,
        status=200,
    ),
    post("webhooks/{webhook.pk}/", ADMINISTRATOR, {"rotate": "1"}, status=200),
    post("webhooks/{webhook.pk}/", ADMINISTRATOR, given=states.webhook_enabled),
    form("webhooks/{webhook.pk}/edit/", ADMINISTRATOR, RENAMED),
    post("deliveries/{delivery.pk}/", ADMINISTRATOR, given=states.webhook_enabled),
    get("allowed-hosts/", ADMINISTRATOR),
    post("allowed-hosts/", SUPERUSER, {"host": "127.0.0.1"}),
    post("allowed-hosts/1/remove/", SUPERUSER),
)

REVIEWS = under(
    "",
    reads("reviews/", "reviews/campaigns/", "reviews/campaigns/{campaign.pk}/", "my-work/"),
    reads("my-work/reminders/", "evidence/{evidence.pk}/"),
    under(
        "reviews/{review.pk}/",
        get(""),
        post("", MANAGER, {"step": "assign", "assignee": "{author.pk}"}),
        post(
            "", ENGINEER, {"step": "forward", "due_date": DAY} | WHY, given=states.review_due_later
        ),
        post("", ENGINEER, {"step": "start"}),
        post("", ENGINEER, {"step": "submit", "revision": 2}, given=states.checklist_answered),
        post("", MANAGER, {"step": "withdraw"}, given=states.review_submitted),
        submit("", MANAGER, {"step": "back"} | WHY, given=states.review_submitted),
        submit("", MANAGER, {"step": "approve"} | ACCEPTANCE, given=states.review_submitted),
        form("checklist/", ENGINEER),
    ),
    submit(
        "reviews/campaigns/",
        MANAGER,
        {"area": "{area.pk}", "name": "New", "due_date": DAY, "assignee": "{author.pk}"},
        given=states.campaign_cancelled,
    ),
    post("reviews/campaigns/{campaign.pk}/", MANAGER, WHY),
    post("my-work/reminders/", VIEWER, {"step": "calendar"}, status=200),
    post("comments/review/{review.pk}/", ENGINEER, {"text": "A comment."}),
    post("evidence/barrier/{barrier.pk}/", ENGINEER, {"file": Upload("new.txt", b"New")}),
    post("evidence/{evidence.pk}/withdraw/", MANAGER, WHY),
    # The address is the key. `test_feeds` reads the real ones.
    get("calendar/unknown.ics", ANYONE, status=404),
)

LINKS = {"owner": "{author.pk}", "barrier": "{barrier.pk}", "scenario": "{scenario.pk}"}
NEW = {"title": "New"}
DECISIONS = under(
    "",
    reads("actions/", "incidents/", "incidents/{incident.pk}/", "measures/", "quality/"),
    reads("incidents/{incident.pk}/diagram.svg", "measures/{measure.pk}/", f"totals/{AT_SITE}"),
    form(f"actions/new/{AT_SITE}", ENGINEER, NEW),
    form("actions/new/?incident={incident.pk}&barrier={barrier.pk}", ENGINEER, NEW),
    under(
        "actions/{action.pk}/",
        get(""),
        form("edit/", ENGINEER, LINKS),
        post("", ENGINEER, {"step": "start"}),
        post("", ENGINEER, step("complete", evidence="Fitted.")),
        post("", ENGINEER, {"step": "verify"}, given=states.action_completed),
        post("", ENGINEER, step("reopen", **WHY), given=states.action_completed),
        post("", ENGINEER, step("cancel", **WHY)),
    ),
    reads("incidents/new/", "measures/new/"),
    form("incidents/new/?hazard={hazard.code}", INTEGRATION, NEW | {"kind": "near_miss"}),
    form("incidents/{incident.pk}/edit/", ENGINEER, NEW),
    post("incidents/{incident.pk}/", ENGINEER, WHY),
    form("measures/new/?hazard={hazard.code}", ENGINEER, NEW | {"scenario": "{scenario.pk}"}),
    form("measures/{measure.pk}/edit/", ENGINEER, NEW | {"scenario": "{scenario.pk}"}),
    submit("measures/{measure.pk}/", MANAGER, step("adopt", owner="{author.pk}")),
    post("measures/{measure.pk}/", MANAGER, step("reject", **WHY)),
    post("measures/{measure.pk}/", MANAGER, {"step": "reconsider"}, given=states.measure_rejected),
)

ROWS = {"rows": ["{study_row.pk}"]}
FILES = under(
    "",
    reads(f"reports/{AT_SITE}", f"reports/plant/{AT_SITE}&area={{area.pk}}", "exports/"),
    reads(f"reports/plant/{AT_SITE}&download=1", "exports/?workbook=site-{site.pk}"),
    reads("exports/?workbook=area-{area.pk}", "import/{sheet_import.pk}/"),
    get(f"reports/evidence/{AT_SITE}&download=1", MANAGER),
    form(
        "import/",
        ENGINEER,
        HERE | {"area": "{area.pk}", "mapping": "{mapping.pk}", "sources": SHEET},
    ),
    submit("import/{sheet_import.pk}/", ENGINEER, {"area": "{area.pk}"}),
    post("import/mappings/{mapping.pk}/delete/", ENGINEER),
    reads("studies/", "studies/uncovered/", "studies/{study.pk}/"),
    form("studies/new/", ENGINEER, HERE | {"name": "New", "kind": "hazop"}),
    form("studies/{study.pk}/edit/", ENGINEER, RENAMED),
    post("studies/{study.pk}/", ENGINEER, {"add": "{study_row.pk}"}),
    post("studies/{study.pk}/", ENGINEER, ROWS | {"do": "promote"}),
    post("studies/{study.pk}/", ENGINEER, ROWS | {"do": "link", "hazard": "{hazard.code}"}),
    post("studies/rows/{study_row.pk}/", ENGINEER, {"name": "intent", "value": "x"}, status=200),
)


def empty_form(path, least, status=200):
    """Sent empty, so only who gets that far is tried. tests/security takes them further."""
    return [get(path, least, status=status), post(path, least, status=status, stores=False)]


ACCOUNTS = under(
    "accounts/",
    empty_form("login/", ANYONE, (200, 302)),
    empty_form("signup/", ANYONE, (200, 302)),
    get("inactive/", ANYONE),
    get("logout/", ANYONE, status=(200, 302)),
    post("logout/", ANYONE, stores=False),
    empty_form("login/code/", ANYONE, 302),
    empty_form("password/reset/", ANYONE),
    empty_form("password/reset/key/unknown/", ANYONE, 404),
    get("security/"),
    post("security/revoke/", VIEWER),
    empty_form("password/change/", VIEWER),
    empty_form("totp/enable/", VIEWER),
    empty_form("totp/disable/", VIEWER, 302),
    empty_form("totp/recovery-codes/", VIEWER, 302),
    # Single sign-on is not set up here.
    post("sso/", ANYONE, status=404, stores=False),
    empty_form("sso/link/", VIEWER, 404),
    get("sso/callback/", ANYONE, status=404),
)

OTHERS = under(
    "",
    post("language/", ANYONE, {"language": "es"}, stores=False),
    reads("healthz", "readyz/web", least=ANYONE),
    get("readyz", ANYONE, status=503),  # no worker runs
    get("metrics", SUPERUSER),
)

PAGE_CALLS = under(
    "/",
    HAZARD,
    REGISTER,
    SETTINGS,
    PLANT,
    INTEGRATIONS,
    REVIEWS,
    DECISIONS,
    FILES,
    ACCOUNTS,
    OTHERS,
)
