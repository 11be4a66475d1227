"""Calls that end a draft: review it, merge it with a colleague's work, save it."""

from typing import Any

from django.contrib import messages
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from registry.formatting.changes import describe_changes
from registry.formatting.labels import key_label
from registry.formatting.names import Names
from registry.models import Hazard
from registry.services.base.errors import Invalid, SharedConflict, Stale
from registry.services.core.catalogue import ITEM_CLASSES
from registry.services.editor import drafts, saving
from registry.services.editor.data import Data, listed_items, names_by_code
from registry.services.editor.merging import Clash
from registry.services.editor.reading import ParsedDraft
from registry.services.editor.saving import DraftBase
from registry.services.editor.sketch import sketch
from registry.text import digest
from registry.web.editor.calls import EditorCall, editor_call
from solver import Document

_MAX_LISTED = 200


def _change_texts(before: Document, after: Document) -> list[str]:
    texts = [change.text for change in describe_changes(before, after)]
    if (more := len(texts) - _MAX_LISTED) > 0:
        return [*texts[:_MAX_LISTED], _("Further changes: {count}").format(count=more)]
    return texts


def _valid_document(parsed: ParsedDraft) -> Document:
    if parsed.document is None:
        raise Invalid(parsed.problems)
    return parsed.document


def _review(call: EditorCall, draft_base: DraftBase, document: Document) -> dict[str, Any]:
    if draft_base.is_behind:
        return {"behind": True}
    own = call.hazard.code if call.hazard else None
    changes = saving.shared_changes(call.site, call.hazard, document)
    differing = {difference.code for difference in changes.differences} if changes else set()
    others = Hazard.objects.filter(code__in=changes.hazards if changes else ()).order_by("code")
    present = {code: entry for code, entry in draft_base.stored.items() if code in differing}
    return {
        "changes": _change_texts(call.hazard.revision.document, document) if call.hazard else [],
        "shared": _change_texts(_with_stored(document, present, differing), document),
        "hazards": [f"{each.name} ({each.code})" for each in others if each.code != own],
        "consent": saving.consent_token(changes),
    }


def _with_stored(document: Document, stored: saving.SharedItems, codes: set[str]) -> Document:
    """The document as it would be with these items as the site has them."""
    lists = {}
    for kind, shape in ITEM_CLASSES.items():
        items = [item for item in getattr(document, f"{kind}s") if item.code not in codes]
        items += [shape(**item) for key, item in stored.values() if key == f"{kind}s"]
        order = {item.code: n for n, item in enumerate(getattr(document, f"{kind}s"))}
        lists[f"{kind}s"] = sorted(items, key=lambda item: order.get(item.code, 0))
    return document.model_copy(update=lists)


@editor_call
def review(call: EditorCall) -> dict[str, Any]:
    parsed = call.read()
    return _review(call, call.draft_base(parsed), _valid_document(parsed))


@editor_call
def save(call: EditorCall) -> dict[str, Any]:
    parsed, message = call.read(), call.message
    document, draft_base = _valid_document(parsed), call.draft_base(parsed)
    area = get_object_or_404(call.site.areas, pk=message.area) if message.area else None
    try:
        saved = saving.save_draft(
            call.user,
            draft_base,
            document,
            reason=message.reason,
            consent=message.consent,
            area=area,
        )
    except Stale:
        return {"behind": True}
    except SharedConflict:
        return _review(call, draft_base, document)
    drafts.drop_draft(call.user, message.slot, window=message.window, version=message.version)
    hazard = saved[0].hazard
    text = _("Saved as revision {number}.").format(number=hazard.revision_number)
    messages.success(
        call.request, _("Nothing changed.") if saved[0].change == "unchanged" else text
    )
    return {"url": reverse("web:hazard", args=[hazard.code])}


@editor_call
def merge(call: EditorCall) -> dict[str, Any]:
    """Stores nothing. `seen` stands for the colleague's version that the choices are about."""
    draft_base = call.draft_base(call.read())
    merged, clashes = draft_base.merged(call.message.choices)
    if call.hazard is None:
        merged["code"] = (call.message.document or {})["code"]
    base, theirs = (sketch({"name": "-", **side}) for side in (draft_base.base, draft_base.theirs))
    terms = Names(base, theirs, sketch(draft_base.mine))
    names = names_by_code(draft_base.theirs) | names_by_code(draft_base.mine)
    newer = call.hazard.revisions.filter(number__gt=draft_base.revision) if call.hazard else None
    line = _("Revision {number}, by {author}: {reason}")
    return {
        "revisions": [
            line.format(number=r.number, author=r.author_name, reason=r.reason or "—")
            for r in (newer.defer("text").order_by("number")[:_MAX_LISTED] if newer else ())
        ],
        "changes": _change_texts(base, theirs),
        "clashes": [_clash(clash, terms, names) for clash in clashes],
        "seen": digest(draft_base.theirs),
        "state": {
            "document": merged,
            "revision": call.hazard.revision_number if call.hazard else 0,
            "taken": {c: e for c, e in draft_base.stored.items() if c in listed_items(merged)},
        },
    }


def _clash(clash: Clash, terms: Names, names: dict[str, str]) -> dict[str, str]:
    field, _dot, category = clash.field.partition(".")
    is_tree = field in {"event_tree", "split"}

    def words(value: Any) -> str:
        if value is None or value in ({}, []):
            return _("Removed")
        if field == "event_tree":
            return _describe_tree(value, names)
        if not field:
            shown = {key: each for key, each in value.items() if key != "code"}
            if "degradation" in shown:
                shown["degradation"] = [factor["code"] for factor in shown["degradation"]]
            return terms.facts(shown)
        return terms.value(field, value)

    label = _("Event tree") if is_tree else key_label(field)
    parts = (names.get(clash.code, ""), label, category)
    subject = " · ".join(filter(None, parts))
    mine, theirs = words(clash.mine), words(clash.theirs)
    return {"key": clash.key, "subject": subject, "mine": mine, "theirs": theirs}


def _describe_tree(node: Data, names: dict[str, str]) -> str:
    if "outcome" in node:
        return names.get(node["outcome"], "?")
    if "split" in node:
        question = node["split"]
        ways = [
            (f"{b['label']} [{names.get(b.get('when'), b.get('probability'))}]", b["then"])
            for b in node["branches"]
        ]
    elif "barrier" in node:
        question = names.get(node["barrier"], "?")
        ways = [(_("works"), node["works"]), (_("fails"), node["fails"])]
    else:
        question = names.get(node["condition"], "?")
        ways = [(_("yes"), node["yes"]), (_("no"), node["no"])]
    answers = "; ".join(f"{label} → {_describe_tree(child, names)}" for label, child in ways)
    return f"{question} ({answers})"
