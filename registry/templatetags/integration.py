"""Template helpers for feeds and webhooks."""

from datetime import timedelta
from typing import Any

from django import template
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.timesince import timesince
from django.utils.translation import gettext_lazy as _

from registry.models import Site
from registry.models.live import ImpairmentKind
from registry.services.integration.addresses import origin_of
from registry.services.integration.faults import fault_message

register = template.Library()
register.filter("fault", fault_message)
register.filter("origin", origin_of)


_WORDS = {
    "open": _("Open"),
    "done": _("Done"),
    "cancelled": _("Cancelled"),
    "pass": _("Passed"),
    "fail": _("Failed"),
    "void": _("Void"),
    **dict(ImpairmentKind.choices),
}


@register.filter
def statement(facts: dict[str, Any]) -> str:
    """What an accepted record says."""
    return ", ".join(str(_WORDS[facts[key]]) for key in ("status", "result") if facts[key])


@register.filter
def diff_lines(lines: list[str]) -> SafeString:
    """The lines of a diff, with the added ones in bold."""
    marked = (format_html("<b>{}</b>", line) if line.startswith("+") else line for line in lines)
    return format_html_join("", "{}\n", ((line,) for line in marked))


@register.filter
def minutes_in_words(minutes: int) -> str:
    now = timezone.now()
    return timesince(now - timedelta(minutes=minutes), now)


@register.inclusion_tag("registry/integration/parts/stale.html")
def stale_feeds(site: Site) -> dict[str, Any]:
    """A warning for pages that show the site's current risk."""
    sources = site.sources.filter(enabled=True).defer("profile_text")
    return {"sources": [s for s in sources if s.is_behind], "zone": site.time_zone}
