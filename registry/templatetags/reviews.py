"""Review badges, and the cards of comments and evidence."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from registry.formatting.risk_classes import caveats
from registry.models import Hazard
from registry.models.reviews import Comment, Evidence, Timing
from registry.presenters.attachment_forms import CommentForm, EvidenceForm
from registry.services.base.permissions import Right, can
from registry.services.reviews.attachments import Attachable, may_attach
from registry.templatetags.common import badge_style, choice_label

register = template.Library()

_BADGE = '<span class="badge {}">{}</span>'
_TIMING_STYLES = {Timing.OVERDUE: "danger", Timing.DUE: "caution", Timing.SOON: "info"}


@register.simple_tag
def stage_badge(row: Any) -> SafeString:
    """The status of a review or an action."""
    return format_html(_BADGE, badge_style(row.status), choice_label(row, "status"))


@register.simple_tag
def timing_badge(timing: Timing | None) -> str:
    if timing is None or timing not in _TIMING_STYLES:
        return ""
    return format_html(_BADGE, _TIMING_STYLES[timing], timing.label)


@register.filter
def class_caveats(approval: Any) -> str:
    return ", ".join(caveats(approval))


@register.simple_tag
def review_marks(hazard: Hazard) -> str:
    """No query after `select_related("site", "next_review__previous")`."""
    if (review := getattr(hazard, "next_review", None)) is None:
        return ""
    timing = review.with_cached_hazard().timing
    marks = (
        review.changed_since_approval and ("caution", _("Changed since approval")),
        timing == Timing.OVERDUE and ("danger", _("Review overdue")),
        timing == Timing.DUE and ("caution", _("Review due")),
        timing and review.acceptance_expired and ("danger", _("Acceptance expired")),
    )
    links = ((reverse("web:review", args=[review.pk]), *mark) for mark in marks if mark)
    return format_html_join(" ", '<a href="{}" class="badge {}">{}</a>', links)


@register.inclusion_tag("registry/reviews/parts/attachments.html", takes_context=True)
def attachments(context: template.Context, subject: Attachable) -> dict[str, Any]:
    user = context["request"].user
    allowed = may_attach(user, subject)
    removable = allowed and not getattr(subject, "evidence_is_fixed", False)
    manages = removable and can(user, Right.APPROVE, subject.site)
    return {
        "subject_type": subject._meta.model_name,
        "subject": subject,
        "zone": subject.site.time_zone,
        "may_attach": allowed,
        "files": [
            (file, manages or (removable and file.author_id == user.pk))
            for file in Evidence.objects.on(subject)
        ],
        "comments": Comment.objects.on(subject),
        "comment_form": CommentForm(auto_id="comment-%s"),
        "evidence_form": EvidenceForm(auto_id="file-%s"),
    }
