"""The one table: its scroll region, head, cells, sort links, empty state and pager.

    {% table item in page label=_("Equipment") id="equipment" paged %}
      {% column _("Tag") row_header sort="tag" %}{{ item.tag }}{% endcolumn %}
      {% column _("Hazards") number %}{{ item.hazards }}{% endcolumn %}
    {% empty %}
      <h2>{% translate "There is no equipment yet" %}</h2>
    {% endtable %}

The columns are rendered once for the head, with `in_head` set, and then once for each row. So
`if`, `for` and `with` work around them. `{% foot %}` starts rows written by hand below the others.
A table with no `in` holds its own `<thead>` and `<tbody>`, for rows that differ in shape.
"""

from dataclasses import dataclass
from typing import Any

from django import template
from django.template.base import FilterExpression, NodeList, Parser, Token, token_kwargs
from django.template.context import Context
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe

from registry.listing.links import changed_url

register = template.Library()

Options = dict[str, FilterExpression]


def _parse_options(parser: Parser, bits: list[str], flags: set[str], keys: set[str]) -> Options:
    bits = [f"{bit}=True" if bit in flags else bit for bit in bits]
    options = token_kwargs(bits, parser)
    if unknown := [*bits, *options.keys() - flags - keys]:
        raise template.TemplateSyntaxError(f"Unknown options of a table: {unknown}")
    return options


def _resolve(options: Options, context: Context) -> dict[str, Any]:
    return {name: value.resolve(context) for name, value in options.items()}


def _attribute(name: str, *values: Any) -> str:
    text = " ".join(str(value) for value in values if value)
    return format_html(' {}="{}"', name, text) if text else ""


@dataclass(eq=False)
class ColumnNode(template.Node):
    label: FilterExpression
    options: Options
    nodelist: NodeList

    def __post_init__(self) -> None:
        # A cell's tags are nearly always constant, and a page has hundreds of cells.
        values = [value.token for value in self.options.values()]
        is_constant = all(token == "True" or token[0] == token[-1] == '"' for token in values)
        self.tags = self.get_tags(Context()) if is_constant else None

    def get_tags(self, context: Context) -> tuple[str, str]:
        options = _resolve(self.options, context)
        classes = _attribute("class", options.get("number") and "number", options.get("class"))
        if options.get("row_header"):
            return f'<th scope="row"{classes}>', "</th>"
        return f"<td{classes}>", "</td>"

    def render(self, context: Context) -> str:
        if context["in_head"]:
            return self.render_heading(context)
        start, end = self.tags or self.get_tags(context)
        return f"{start}{self.nodelist.render(context)}{end}"

    def render_heading(self, context: Context) -> str:
        options = _resolve(self.options, context)
        classes = _attribute("class", options.get("number") and "number", options.get("head_class"))
        if not (label := conditional_escape(self.label.resolve(context))):
            return f"<td{classes}></td>"
        if options.get("hide_label"):
            label = format_html('<span class="visually-hidden">{}</span>', label)
        direction = options.get("sorted")
        if first_click := options.get("sort"):
            key, now = first_click.removeprefix("-"), context["table_ordering"]
            direction = {key: "ascending", f"-{key}": "descending"}.get(now)
            ordering = {key: f"-{key}", f"-{key}": key}.get(now, first_click)
            url = changed_url(context["request"], ordering=ordering)
            label = format_html('<a href="{}">{}</a>', url, label)
        return f'<th scope="col"{classes}{_attribute("aria-sort", direction)}>{label}</th>'


@register.tag
def column(parser: Parser, token: Token) -> ColumnNode:
    """`sort` is the `ordering` that the first click asks for; `sorted` marks a fixed order."""
    _name, label, *bits = token.split_contents()
    flags, keys = {"row_header", "number", "hide_label"}, {"class", "head_class", "sort", "sorted"}
    options = _parse_options(parser, bits, flags, keys)
    nodelist = parser.parse(["endcolumn"])
    parser.delete_first_token()
    return ColumnNode(parser.compile_filter(label), options, nodelist)


@dataclass(eq=False)
class TableNode(template.Node):
    names: list[str]
    rows: FilterExpression | None
    options: Options
    nodelist: NodeList
    parts: dict[str, NodeList]

    def render(self, context: Context) -> SafeString:
        options = _resolve(self.options, context)
        if self.rows is None:
            content: str = self.nodelist.render(context)
        elif (rows := list(self.rows.resolve(context) or ())) or "empty" not in self.parts:
            content = self.render_rows(context, rows, options)
        else:
            return format_html('<div class="empty">{}</div>', self.parts["empty"].render(context))
        html = (
            f'<div class="table-scroll" tabindex="0" role="group"'
            f"{_attribute('aria-label', options['label'])}>"
            f"<table{_attribute('class', 'table', options.get('class'))}"
            f"{_attribute('id', options.get('id'))}>{content}</table></div>"
        )
        if options.get("paged") and context.template:
            pager = context.template.engine.get_template("registry/components/pager.html")
            html += pager.render(context)
        return mark_safe(html)

    def render_rows(self, context: Context, rows: list[Any], options: dict[str, Any]) -> str:
        head, lines = "", []
        if not options.get("headless"):
            with context.push(in_head=True, table_ordering=options.get("ordering")):
                head = f"<thead><tr>{self.nodelist.render(context)}</tr></thead>"
        for row in rows:
            values = row if len(self.names) > 1 else [row]
            with context.push(dict(zip(self.names, values, strict=True)), in_head=False):
                lines.append(f"<tr>{self.nodelist.render(context)}</tr>")
        foot = self.parts.get("foot")
        tail = f"<tfoot>{foot.render(context)}</tfoot>" if foot else ""
        return f"{head}<tbody>{''.join(lines)}</tbody>{tail}"


@register.tag
def table(parser: Parser, token: Token) -> TableNode:
    """`label` names it for a screen reader. `paged` adds the pager of `page`."""
    bits, names, rows = token.split_contents()[1:], [], None
    if "in" in bits:
        at = bits.index("in")
        names = [name.strip(",") for name in bits[:at]]
        rows, bits = parser.compile_filter(bits[at + 1]), bits[at + 2 :]
    keys = {"label", "id", "class", "ordering"}
    options = _parse_options(parser, bits, {"paged", "headless"}, keys)
    if "label" not in options:
        raise template.TemplateSyntaxError("A table needs a label.")
    ends = ["foot", "empty", "endtable"]
    nodelist, parts = parser.parse(ends), {}
    while (part := parser.next_token().contents) != "endtable":
        parts[part] = parser.parse(ends)
    return TableNode(names, rows, options, nodelist, parts)


@register.filter
def value_at(row: Any, path: str) -> Any:
    """A dash for what is missing, but not for 0. A misspelt path raises."""
    value = row
    for name in path.split("."):
        if value is not None:
            value = getattr(value, name)
    value = value() if callable(value) else value
    return "\N{EN DASH}" if value in (None, "") else value
