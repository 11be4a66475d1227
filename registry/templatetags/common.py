"""Tags and filters that every template has. Tables use them in each row, so they must be quick."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import template
from django.template import defaultfilters
from django.utils.formats import date_format
from django.utils.html import format_html

register = template.Library()

# By the status of an action, review, scenario, source, delivery or test.
_BADGE_STYLES = {
    **dict.fromkeys(("approved", "delivered", "live", "on_time", "promoted", "verified"), "good"),
    **dict.fromkeys(("in_progress", "submitted"), "info"),
    **dict.fromkeys(("bow_tie_changed", "completed", "failing", "sent_back"), "caution"),
    **dict.fromkeys(("failed", "no_longer_applies", "overdue", "stale"), "danger"),
    "unassigned": "unknown",
}


@register.filter
def badge_style(status: str, default: str = "") -> str:
    return _BADGE_STYLES.get(status, default)


@register.filter(is_safe=True)
@defaultfilters.stringfilter
def truncatechars(text: str, length: int) -> str:
    """Django's own is slow even for a text that fits."""
    return text if len(text) <= length else defaultfilters.truncatechars(text, length)


@register.filter
def choice_label(row: Any, name: str) -> Any:
    """As `get_NAME_display`, which translates every choice to find one."""
    value = getattr(row, name)
    return dict(row._meta.get_field(name).flatchoices).get(value, value)


@register.simple_tag(takes_context=True)
def moment(context: template.Context, at: datetime | None, zone: str = "") -> str:
    """A time in a site's zone: the one given, else the page's `zone`, else its `hazard`'s."""
    if not at:
        return ""
    if not (name := zone or context.get("zone")):
        site = getattr(context.get("hazard"), "site", None)
        name = site.time_zone if site else "UTC"
    local = at.astimezone(ZoneInfo(name))
    return format_html(
        '<time class="nowrap" datetime="{}">{} {}</time>',
        local.isoformat(),
        date_format(local, "DATETIME_FORMAT"),
        local.tzname(),
    )
