"""The HTML around a diagram, which `viewer.js` makes interactive."""

from collections.abc import Mapping

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from registry.diagrams.views import view_names


def viewer_html(svg: str, *, url: str, name: str) -> SafeString:
    """`svg` comes from `diagram_svg`, as does the answer at `url`. `name` names downloads."""
    shades = {"none": _("None"), "importance": _("Importance"), "type": _("Type")}
    shades["state"] = _("State")
    views = {str(view): label for view, label in view_names().items()}
    groups = [
        _buttons(views, "data-view"),
        format_html(
            "<label>{} <select data-shade>{}</select></label>",
            _("Shading"),
            format_html_join("", '<option value="{}">{}</option>', shades.items()),
        ),
        _buttons({"expanded": _("Expand all"), "collapsed": _("Collapse all")}, "data-detail"),
        _buttons({"clear": _("Clear highlight")}, "data-action"),
        format_html(
            '<button type="button" data-action="out" aria-label="{0}" title="{0}">−</button>'
            '<button type="button" data-action="in" aria-label="{1}" title="{1}">+</button>{2}',
            _("Zoom out"),
            _("Zoom in"),
            _buttons({"fit": _("Fit")}, "data-action"),
        ),
        format_html_join(
            "",
            '<button type="button" data-download="{}" aria-label="{}">{}</button>',
            (
                (kind.lower(), _("Download {format}").format(format=kind), f"↓ {kind}")
                for kind in ("SVG", "PNG")
            ),
        ),
    ]
    return format_html(
        '<div class="diagram-viewer" data-diagram data-diagram-url="{url}" '
        'data-diagram-name="{name}"><div class="diagram-tools" hidden>{tools}</div>'
        '<p class="diagram-problem" role="alert" data-load="{load}" data-save="{save}"></p>'
        '<div class="diagram-frame" role="group" tabindex="0" aria-label="{keys}">{svg}</div>'
        "</div>",
        url=url,
        name=name,
        tools=format_html_join("", '<div class="diagram-group">{}</div>', zip(groups)),
        load=_("The diagram could not be changed. Reload the page and try again."),
        save=_("The diagram could not be saved as a picture. Download the SVG instead."),
        keys=_("Diagram. Arrow keys pan, plus and minus zoom, and 0 fits."),
        svg=mark_safe(svg),
    )


def _buttons(labels: Mapping[str, str], attribute: str) -> SafeString:
    rows = ((attribute, value, label) for value, label in labels.items())
    return format_html_join("", '<button type="button" {}="{}">{}</button>', rows)
