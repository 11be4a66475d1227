import hashlib

from django.core.files.uploadedfile import SimpleUploadedFile

from registry.models import AuditEntry
from registry.models.reviews import Evidence, EvidenceContent
from registry.services.actions.actions import create_action
from registry.services.core import sites
from registry.services.reviews import attachments, campaigns
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import member, other_site
from tests.reviews.helpers import TODAY, browser_of, entries, solved, submitted, upcoming

PAGE = b"<script>alert(1)</script>"


def attach(api, subject, content=PAGE, name="report.html"):
    fields = {"subject_type": subject._meta.model_name, "subject_id": subject.pk}
    return api.client.post(
        "/api/v1/evidence/", fields | {"file": SimpleUploadedFile(name, content)}
    )


def test_files_are_hashed_limited_and_only_ever_downloaded(engineer, manager):
    hazard, api = solved(), client_of(engineer)
    owner = member("viewer")
    action = create_action(manager, hazard.site, title="Fit it", owner=owner)
    assert attach(client_of(owner), action).status_code == 201
    for subject in (hazard.own_barriers.get(), upcoming(), upcoming()):
        file = attach(api, subject, name="informe ñ;.html").json()
    digest = hashlib.sha256(PAGE).hexdigest()
    assert [entry.after["sha256"] for entry in entries("evidence.added")] == [digest] * 3
    for content in (b"", b"x" * (attachments.MAX_EVIDENCE_BYTES + 1)):
        assert error_of(attach(api, upcoming(), content)) == (400, "invalid", "file")
    assert EvidenceContent.objects.count() == 1

    path = f"evidence/{file['id']}/"
    for answer in (api.get(f"{path}file/"), browser_of(owner).get(f"/{path}")):
        assert (answer.content, answer["Content-Type"]) == (PAGE, "application/octet-stream")
        assert (
            answer["Content-Disposition"] == "attachment; filename*=utf-8''informe%20%C3%B1%3B.html"
        )
    EvidenceContent.objects.update(data=b"altered")
    assert api.get(f"{path}file/").status_code == 409
    EvidenceContent.objects.update(data=PAGE)

    submitted(engineer)
    assert api.post(f"{path}withdraw/", {"reason": "Wrong."}).status_code == 409
    path = f"evidence/{Evidence.objects.get(subject_type='barrier').pk}/"
    other = client_of(member("engineer", name="other"))
    assert other.post(f"{path}withdraw/", {"reason": "Mine now."}).status_code == 403
    assert api.post(f"{path}withdraw/", {"reason": "Wrong."}).json()["withdrawn_at"]
    assert api.get(f"{path}file/").status_code == 409


def test_readers_read_and_strangers_find_nothing(engineer, manager):
    area = sites.create_area(manager, sites.default_site(), name="Yard")
    solved(area=area)
    review = upcoming()
    campaign = campaigns.start_campaign(manager, area, name="Spring", due_date=TODAY)
    file = attach(client_of(engineer), review).json()["id"]
    attachments.add_comment(engineer, review, "<b>bold</b>")
    assert "&lt;b&gt;bold" in browser_of(manager).get(f"/reviews/{review.pk}/").content.decode()
    one, why = f"reviews/{review.pk}/", {"reason": "Because."}
    reads = [one, f"{one}changes/", f"{one}checklist/", f"campaigns/{campaign.pk}/"]
    reads += [f"evidence/{file}/", f"evidence/{file}/file/", "review-policies/main/"]
    pages = [f"/{one}", f"/reviews/campaigns/{campaign.pk}/", f"/evidence/{file}/"]
    pages += ["/hazards/H/reviews/"]
    by_managers = [
        ("POST", f"{one}approve/", {}),
        ("POST", f"{one}send-back/", why),
        ("POST", f"campaigns/{campaign.pk}/cancel/", why),
        ("POST", "campaigns/", {"area": area.pk, "name": "N", "due_date": str(TODAY)}),
        ("PATCH", "review-policies/main/", {"digest_hour": 3}),
    ]
    by_engineers = [
        *(("POST", f"{one}{step}/", {}) for step in ("start", "submit", "withdraw")),
        ("POST", f"{one}assign/", {"assignee": None}),
        ("POST", f"{one}bring-forward/", why),
        ("PATCH", f"{one}checklist/", {}),
        ("POST", f"evidence/{file}/withdraw/", why),
        ("POST", "comments/", {"subject_type": "review", "subject_id": review.pk, "text": "Hi"}),
    ]
    posts = [f"/{one}", f"/{one}checklist/", f"/comments/review/{review.pk}/", pages[1]]
    posts += [f"/evidence/review/{review.pk}/", f"/evidence/{file}/withdraw/"]
    stranger = member("administrator", other_site())
    people = [
        (user, client_of(user)) for user in (member("viewer"), member("integration"), stranger)
    ]
    limited, own = client_of(manager, scope="status"), client_of(engineer)
    logged = AuditEntry.objects.count()
    for user, api in people:
        sees, browser = user != stranger, browser_of(user)
        assert {api.get(path).status_code for path in reads} == {200 if sees else 404}
        assert {browser.get(path).status_code for path in pages} == {200 if sees else 404}
        for path in ("reviews/", "campaigns/", "comments/", "evidence/"):
            assert api.get(path).json()["count"] == sees
        assert ("Name of H" in browser.get("/reviews/").content.decode()) == sees
        refusals = {api.call(*call).status_code for call in by_managers + by_engineers}
        assert refusals | {attach(api, review).status_code} == ({403} if sees else {400, 404})
        statuses = {browser.post(path, {"step": "start"}).status_code for path in posts}
        assert statuses == {403 if sees else 404}
    assert {limited.call(*call).status_code for call in by_managers + by_engineers} == {403}
    assert {own.call(*call).status_code for call in by_managers} == {403}
    assert AuditEntry.objects.count() == logged
