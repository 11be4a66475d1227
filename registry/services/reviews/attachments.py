"""Comments and evidence files on reviews, barriers, actions and incidents."""

import hashlib
import re
from typing import IO, Any

from django.apps import apps
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models.reviews import Comment, Evidence, EvidenceContent, SubjectType
from registry.services.base import audit
from registry.services.base.errors import Conflict, Forbidden, Invalid
from registry.services.base.permissions import (
    SYSTEM,
    Actor,
    Right,
    as_user,
    can,
    is_self,
    refusal,
    visible,
)
from registry.services.base.transactions import writing
from registry.services.base.validation import checked_text

MAX_EVIDENCE_BYTES = 20 * 2**20
_MAX_NAME_LENGTH = 200

# A row of one of the models that `SubjectType` names.
Attachable = Any


def find_subject(actor: Actor, subject_type: str, subject_id: int) -> Attachable | None:
    if subject_type not in SubjectType.values:
        return None
    rows = apps.get_model("registry", subject_type).objects.all()
    return visible(actor, rows).filter(pk=subject_id).first()


def may_attach(actor: Actor, subject: Attachable) -> bool:
    """Those who edit, and an action's owner."""
    owner = getattr(subject, "owner", None)
    own = owner is not None and is_self(actor, owner)
    return can(actor, Right.VIEW if own else Right.EDIT, subject.site)


def _require_access(actor: Actor, subject: Attachable) -> None:
    if not may_attach(actor, subject):
        raise refusal()


def add_comment(actor: Actor, subject: Attachable, text: str) -> Comment:
    with writing():
        _require_access(actor, subject)
        text = checked_text(text, "text", missing=_("Write a comment."))
        comment = Comment.objects.create(**_common_fields(actor, subject), text=text)
        _log(actor, "comment.added", comment, subject, text=text)
        return comment


def add_evidence(
    actor: Actor, subject: Attachable, file: IO[bytes], name: str, description: str = ""
) -> Evidence:
    """Uploading the same file under the same name again returns the existing row."""
    _require_access(actor, subject)
    name = _clean_file_name(name)
    description = checked_text(description, "description", limit=500)
    data = file.read(MAX_EVIDENCE_BYTES + 1)
    if len(data) > MAX_EVIDENCE_BYTES:
        message = _("The file is larger than the limit of {size} MiB.")
        raise Invalid(message.format(size=MAX_EVIDENCE_BYTES // 2**20), "file")
    if not data:
        raise Invalid(_("The file is empty."), "file")
    sha256 = hashlib.sha256(data).hexdigest()
    facts = {"name": name, "description": description, "size": len(data)}
    with writing():
        present = Evidence.objects.on(subject).filter(withdrawn_at=None)
        if same := present.filter(content=sha256, **facts).first():
            return same
        if not EvidenceContent.objects.filter(pk=sha256).exists():
            EvidenceContent.objects.create(sha256=sha256, data=data)
        evidence = Evidence.objects.create(
            **_common_fields(actor, subject), content_id=sha256, **facts
        )
        _log(actor, "evidence.added", evidence, subject, "", sha256=sha256, **facts)
        return evidence


def withdraw_evidence(actor: Actor, evidence: Evidence, *, reason: str) -> Evidence:
    with writing():
        evidence = Evidence.objects.get(pk=evidence.pk)
        subject = find_subject(SYSTEM, evidence.subject_type, evidence.subject_id)
        _require_access(actor, subject)
        if evidence.author != as_user(actor) and not can(actor, Right.APPROVE, evidence.site):
            raise Forbidden(_("Only whoever added a file, or a safety manager, may withdraw it."))
        if getattr(subject, "evidence_is_fixed", False):
            raise Conflict(_("A sign-off rests on this file, so it cannot be withdrawn."))
        reason = checked_text(reason, "reason", missing=_("Say why the file is withdrawn."))
        if evidence.withdrawn_at is None:
            evidence.withdrawn_at, evidence.withdrawn_reason = timezone.now(), reason
            evidence.save()
            facts = {"name": evidence.name, "sha256": evidence.sha256}
            _log(actor, "evidence.withdrawn", evidence, subject, reason, **facts)
        return evidence


def read_evidence(evidence: Evidence) -> bytes:
    """The file's bytes, checked against the hash in the audit log."""
    if evidence.withdrawn_at:
        raise Conflict(_("The file was withdrawn."))
    data = bytes(evidence.content.data)
    if hashlib.sha256(data).hexdigest() != evidence.sha256:
        raise Conflict(_("The stored file does not match its hash: it was damaged or altered."))
    return data


def _clean_file_name(raw: str) -> str:
    """Without folders and invisible characters. A long one keeps its ending."""
    name = "".join(c for c in re.split(r"[/\\]", raw)[-1] if c.isprintable()).strip()
    if not name.strip("."):
        raise Invalid(_("The file needs a name."), "file")
    if len(name) > _MAX_NAME_LENGTH:
        return f"{name[: _MAX_NAME_LENGTH - 21]}…{name[-20:]}"
    return name


def _common_fields(actor: Actor, subject: Attachable) -> dict[str, Any]:
    return {
        "site": subject.site,
        "subject_type": SubjectType(subject._meta.model_name).value,
        "subject_id": subject.pk,
        "author": as_user(actor),
        "author_name": actor.username,
    }


def _log(
    actor: Actor,
    action: str,
    row: Comment | Evidence,
    subject: Attachable,
    reason: str = "",
    **facts: Any,
) -> None:
    after = {"id": row.pk, "subject_type": row.subject_type, "subject_id": row.subject_id} | facts
    hazard = getattr(subject, "hazard", None)
    audit.record(actor, action, row.pk, site=row.site, hazard=hazard, after=after, reason=reason)
