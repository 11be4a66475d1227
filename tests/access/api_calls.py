"""Who may use each route of the API."""

from datetime import timedelta

from registry.matrix import default_matrix
from tests.access import states
from tests.access.calls import (
    ADMINISTRATOR,
    ANYONE,
    ENGINEER,
    INTEGRATION,
    MANAGER,
    SUPERUSER,
    VIEWER,
    delete,
    get,
    patch,
    post,
    put,
    reads,
    under,
)
from tests.access.world import NOW, Upload
from tests.compatibility.furnishing import document, worksheet

SOON = (NOW + timedelta(days=1)).strftime("%Y-%m-%dT%H:%M:%SZ")
DAY = str(NOW.date() + timedelta(days=1))
HERE = {"site": "{site.code}"}
AT_SITE = "?site={site.code}"
WHY = {"reason": "A reason."}
NEW_DOCUMENT = document("fresh", "FRESH")
PUMP = document("quay", "")["barriers"][0]
MATRIX = default_matrix().model_dump(mode="json")
MATRIX["likelihoods"][1]["upper_limit"] = 0.5

HAZARD = under(
    "hazards/{hazard.code}/",
    reads("", "document/", "revisions/", "result/", "history/", "uncertainty/", "diagram.svg"),
    reads("timeline/", "comparison/", "risk-over-time/", "lopa/", "quality/", "report.pdf"),
    reads("what-if/{what_if.key}/", "scenarios/", "scenario-comparison/?scenario={scenario.pk}"),
    reads("scenarios/{scenario.pk}/", "scenarios/{scenario.pk}/result/"),
    patch("", ENGINEER, {"area": "{area.pk}", "owner": "{author.username}"}),
    put("document/", ENGINEER, NEW_DOCUMENT | {"code": "{hazard.code}"}),
    post("solve/", ENGINEER, stores=False),
    post("uncertainty/", ENGINEER, {"trials": 300}),
    post("what-if/", VIEWER, {"changes": "{scenario.changes}"}, stores=False),
    post("scenarios/", ENGINEER, {"name": "New", "changes": "{scenario.changes}"}),
    patch("scenarios/{scenario.pk}/", ENGINEER, {"name": "Renamed"}),
    post("scenarios/{scenario.pk}/promote/", ENGINEER, {"expected_revision": 2} | WHY),
    post("revisions/1/restore/", ENGINEER, {"expected_revision": 2} | WHY),
)

REGISTER = under(
    "",
    reads("schema/", "docs/", least=ANYONE),
    reads("", "hazards/", "hazards/{imported.code}/origin/", "barriers/", "barriers/{barrier.pk}/"),
    reads("shared-items/", "shared-items/{shared_item.code}/", "equipment/", "areas/", "sites/"),
    reads("equipment/{equipment.pk}/", "areas/{area.pk}/", "sites/{site.code}/", "matrices/"),
    reads("matrices/{site.code}/", "jobs/", "jobs/{job.pk}/", "barrier-ranking/"),
    reads(f"register-as-of/{AT_SITE}&as_of={NOW.date()}", "search/?q=tank", "search/?q=a"),
    get("audit/", MANAGER),
    post(f"hazards/{AT_SITE}&area={{area.pk}}&owner={{author.username}}", ENGINEER, NEW_DOCUMENT),
    post(f"imports/{AT_SITE}&area={{area.pk}}", ENGINEER, NEW_DOCUMENT),
    put("shared-items/{shared_item.code}/", ENGINEER, {"definition": PUMP | {"pfd": 0.02}}),
    delete("shared-items/{shared_item.code}/", ENGINEER, given=states.shared_item_unused),
    post("equipment/", ENGINEER, HERE | {"tag": "NEW-1", "area": "{area.pk}"}),
    patch("equipment/{equipment.pk}/", ENGINEER, {"area": "{area.pk}", "name": "Renamed"}),
    post("areas/", ENGINEER, HERE | {"name": "New"}),
    patch("areas/{area.pk}/", ENGINEER, {"name": "Renamed"}),
    post("sites/", SUPERUSER, {"code": "new", "name": "New"}),
    patch("sites/{site.code}/", ADMINISTRATOR, {"name": "Renamed"}),
    put("matrices/{site.code}/", MANAGER, {"definition": MATRIX}),
    post("jobs/{job.pk}/cancel/", ENGINEER, given=states.job_queued),
)

ACCOUNTS = under(
    "",
    reads("me/", "tokens/", "users/", "roles/"),
    get("users/{author.pk}/", ADMINISTRATOR, refusal=404),
    get("roles/{role.pk}/", ADMINISTRATOR, refusal=404),
    post("users/", ADMINISTRATOR, HERE | {"username": "new", "role": "viewer"}),
    post("users/", SUPERUSER, {"username": "new", "is_superuser": True}),
    patch("users/{author.pk}/", ADMINISTRATOR, {"password": "another-long-phrase"}, refusal=404),
    patch("users/{author.pk}/", SUPERUSER, {"is_superuser": True}, refusal=(403, 404)),
    post("roles/", ADMINISTRATOR, HERE | {"user": "newcomer", "role": "viewer"}),
    patch("roles/{role.pk}/", ADMINISTRATOR, {"role": "viewer"}, refusal=404),
    delete("roles/{role.pk}/", ADMINISTRATOR, refusal=404),
    post("tokens/", VIEWER, {"name": "Own"}),
    post("tokens/", ADMINISTRATOR, {"name": "Another's", "user": "{author.username}"}),
    get("tokens/{authors_token.pk}/", ADMINISTRATOR, refusal=404),
    post("tokens/{authors_token.pk}/revoke/", ADMINISTRATOR, refusal=404),
)

PLANT = under(
    "",
    reads("impairments/", "proof-tests/", "proof-tests/{proof_test.pk}/", "test-schedule/"),
    reads("failure-rates/", f"backlog/{AT_SITE}", f"risk-over-time/{AT_SITE}"),
    reads(f"planner/?equipment={{equipment.tag}}&end={SOON}"),
    get("risk-budgets/{site.code}/"),
    put("risk-budgets/{site.code}/", MANAGER, {"limits": {"catastrophic": 1e-5}}),
    post("impairments/", INTEGRATION, {"equipment": "{equipment.tag}"} | WHY),
    post("impairments/", INTEGRATION, HERE | {"barrier": "{barrier.code}"} | WHY),
    under(
        "impairments/{impairment.pk}/",
        get(""),
        patch("", INTEGRATION, {"work_order": "WO-1"}),
        post("restore/", INTEGRATION),
        post("cancel/", INTEGRATION, WHY),
        post("decide/", MANAGER, {"verdict": "stop"} | WHY),
        post("acknowledge/", ENGINEER, given=states.impairment_carried_over),
    ),
    post("proof-tests/", INTEGRATION, {"equipment": "{equipment.tag}", "passed": True}),
    post("proof-tests/{proof_test.pk}/void/", INTEGRATION, WHY),
)

INTEGRATIONS = under(
    "",
    reads("sources/", "mapping-profiles/", "messages/", "aliases/", "aliases/{alias.pk}/"),
    get("changes/"),
    post("sources/", ADMINISTRATOR, HERE | {"code": "new", "name": "New", "profile": "maximo"}),
    under(
        "sources/{source.code}/",
        reads("", "profile/"),
        patch("", ADMINISTRATOR, {"name": "Renamed"}),
        put("profile/", ADMINISTRATOR, {"definition": "{source.other_profile}"}),
        post("records/", INTEGRATION, {"member": [{"wonum": "1"}]}),
        post("pull/", INTEGRATION, given=states.source_pulls),
        post("replay/", INTEGRATION),
    ),
    under(
        "messages/{message.pk}/",
        get(""),
        post("map/", ENGINEER, {"equipment": "{equipment.tag}"}),
        post("replay/", INTEGRATION),
        post("dismiss/", ENGINEER, WHY),
    ),
    post("aliases/", ENGINEER, HERE | {"alias": "NEW", "equipment": "{equipment.tag}"}),
    delete("aliases/{alias.pk}/", ENGINEER),
    reads("webhooks/", "deliveries/", "deliveries/{delivery.pk}/", least=ADMINISTRATOR),
    post(
        "webhooks/",
        ADMINISTRATOR,
        HERE | {"name": "New", "url": states.LOOPBACK_URL},
        given=states.loopback_allowed,
    ),
    under(
        "webhooks/{webhook.pk}/",
        get("", ADMINISTRATOR),
        patch("", ADMINISTRATOR, {"name": "Renamed"}),
        post("rotate-secret/", ADMINISTRATOR),
        post("test/", ADMINISTRATOR, given=states.webhook_enabled),
        post("replay/", ADMINISTRATOR, given=states.webhook_enabled),
    ),
    post("deliveries/{delivery.pk}/replay/", ADMINISTRATOR, given=states.webhook_enabled),
    # Hosts belong to no site. The first is the one that `world` allows.
    reads("allowed-hosts/", "allowed-hosts/1/", least=ADMINISTRATOR),
    post("allowed-hosts/", SUPERUSER, {"host": "127.0.0.1"}),
    delete("allowed-hosts/1/", SUPERUSER),
)

ON_REVIEW = {"subject_type": "review", "subject_id": "{review.pk}"}
ACCEPTANCE = {"justification": "ALARP.", "accepted_until": DAY}
REVIEWS = under(
    "",
    reads("reviews/", "campaigns/", "campaigns/{campaign.pk}/", "comments/", "evidence/"),
    reads("evidence/{evidence.pk}/", "evidence/{evidence.pk}/file/", "my-work/", "reminders/"),
    under(
        "reviews/{review.pk}/",
        reads("", "changes/", "checklist/"),
        get("result/", given=states.review_approved),
        patch("checklist/", ENGINEER, {"summary": "Looked at."}),
        post("assign/", MANAGER, {"assignee": "{author.username}"}),
        post("bring-forward/", ENGINEER, WHY, given=states.review_due_later),
        post("start/", ENGINEER),
        post("submit/", ENGINEER, given=states.checklist_answered),
        post("withdraw/", MANAGER, given=states.review_submitted),
        post("send-back/", MANAGER, WHY, given=states.review_submitted),
        post("approve/", MANAGER, ACCEPTANCE, given=states.review_submitted),
    ),
    get("review-policies/{site.code}/"),
    patch("review-policies/{site.code}/", MANAGER, {"digest_hour": 3}),
    post(
        "campaigns/",
        MANAGER,
        {"area": "{area.pk}", "name": "New", "due_date": DAY, "assignee": "{author.username}"},
        given=states.campaign_cancelled,
    ),
    post("campaigns/{campaign.pk}/cancel/", MANAGER, WHY),
    post("comments/", ENGINEER, ON_REVIEW | {"text": "A comment."}),
    post("evidence/", ENGINEER, ON_REVIEW | {"file": Upload("new.txt", b"New")}),
    post("evidence/{evidence.pk}/withdraw/", MANAGER, WHY),
    patch("reminders/", VIEWER, {"digest": "never"}),
    post("calendar-feed/", VIEWER),
    delete("calendar-feed/", VIEWER, stores=False),
)

LINKS = {
    "hazard": "{hazard.code}",
    "barrier": "{barrier.pk}",
    "incident": "{incident.pk}",
    "scenario": "{scenario.pk}",
    "owner": "{author.username}",
}
ON_HAZARD = {"hazard": "{hazard.code}", "title": "New"}
DECISIONS = under(
    "",
    reads("actions/", "incidents/", "incidents/{incident.pk}/", "quality/", "measures/"),
    reads(f"totals/{AT_SITE}", "totals/?area={area.pk}", "scales/{site.code}/"),
    post("actions/", ENGINEER, HERE | LINKS | {"title": "New"}),
    under(
        "actions/{action.pk}/",
        get(""),
        patch("", ENGINEER, LINKS),
        post("start/", ENGINEER),
        post("complete/", ENGINEER, {"evidence": "Fitted."}),
        post("verify/", ENGINEER, given=states.action_completed),
        post("reopen/", ENGINEER, WHY, given=states.action_completed),
        post("cancel/", ENGINEER, WHY),
    ),
    post("incidents/", INTEGRATION, ON_HAZARD | {"kind": "near_miss"}),
    patch("incidents/{incident.pk}/", ENGINEER, {"title": "Renamed"}),
    post("incidents/{incident.pk}/withdraw/", ENGINEER, WHY),
    get("barriers/{barrier.pk}/owner/"),
    put("barriers/{barrier.pk}/owner/", ENGINEER, {"owner": "{author.username}"}),
    post("measures/", ENGINEER, ON_HAZARD | {"scenario": "{scenario.pk}"}),
    under(
        "measures/{measure.pk}/",
        get(""),
        patch("", ENGINEER, {"title": "Renamed", "scenario": "{scenario.pk}"}),
        post("adopt/", MANAGER, {"owner": "{author.username}"}),
        post("reject/", MANAGER, WHY),
        post("reconsider/", MANAGER, given=states.measure_rejected),
    ),
    put("scales/{site.code}/", MANAGER, {"definition": "{site.other_scales}"}),
)

ROWS = {"rows": ["{study_row.pk}"]}
SHEET = Upload("new.csv", worksheet("fresh", "pipe").content)
FILES = under(
    "",
    reads(f"reports/plant.pdf{AT_SITE}", f"exports/register.xlsx{AT_SITE}", "exports/template/"),
    reads("reports/plant.pdf?area={area.pk}", "exports/register.xlsx?area={area.pk}"),
    get(f"reports/evidence.zip{AT_SITE}", MANAGER),
    reads("worksheet-imports/", "worksheet-mappings/", "worksheet-mappings/{mapping.pk}/"),
    post(f"worksheet-imports/{AT_SITE}&area={{area.pk}}", ENGINEER, {"file": SHEET}),
    under(
        "worksheet-imports/{sheet_import.pk}/",
        get(""),
        patch("", ENGINEER, {"area": "{area.pk}", "mapping": "{mapping.name}"}),
        delete("", ENGINEER),
        post("store/", ENGINEER, {"version": "{sheet_import.version}"}),
    ),
    post("worksheet-mappings/", ENGINEER, HERE | {"name": "New", "options": {}}),
    delete("worksheet-mappings/{mapping.pk}/", ENGINEER),
    reads("studies/", "study-rows/", "study-rows/{study_row.pk}/", "uncovered-rows/"),
    reads("guide-words/", "criticality/{site.code}/"),
    post("studies/", ENGINEER, HERE | {"name": "New", "kind": "hazop"}),
    under(
        "studies/{study.pk}/",
        get(""),
        patch("", ENGINEER, {"name": "Renamed"}),
        post("promote/", ENGINEER, ROWS),
        post("link/", ENGINEER, ROWS | {"hazard": "{hazard.code}"}),
        post("keep-edits/", ENGINEER, ROWS, stores=False),
    ),
    post(
        "study-rows/",
        ENGINEER,
        {"study": "{study.pk}", "after": "{study_row.pk}", "node": "New"},
    ),
    patch("study-rows/{study_row.pk}/", ENGINEER, {"node": "Renamed"}),
    delete("study-rows/{study_row.pk}/", ENGINEER),
    put("criticality/{site.code}/", MANAGER, {"threshold": 1}),
)

API_CALLS = under(
    "/api/v1/", HAZARD, REGISTER, ACCOUNTS, PLANT, INTEGRATIONS, REVIEWS, DECISIONS, FILES
)
