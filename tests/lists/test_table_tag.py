import pytest
from django.template import Context, Template, TemplateSyntaxError
from lxml import html

MARKUP = '"><script>'


def drawn(source, **context):
    return html.fromstring(Template("{% load tables %}" + source).render(Context(context)))


def test_columns_follow_conditions_and_loops_in_head_and_rows_alike():
    tree = drawn(
        """{% table name, size in rows label="Tanks" %}
          {% column "Tank" row_header %}{{ name }}{% endcolumn %}
          {% if absent %}{% column "Site" %}{% endcolumn %}{% endif %}
          {% for unit in units %}{% column unit number %}{{ size }}{{ unit }}{% endcolumn %}
          {% endfor %}
        {% foot %}<tr><th>All</th></tr>
        {% endtable %}""",
        rows=[("A", 1), ("B", 2)],
        units="tm",
    )
    assert [[cell.text for cell in row] for row in tree.iter("tr")] == [
        ["Tank", "t", "m"],
        ["A", "1t", "1m"],
        ["B", "2t", "2m"],
        ["All"],
    ]
    assert len(tree.xpath("//*[@class='number']")) == 6


def test_text_stays_text_in_every_place():
    tree = drawn(
        "{% table row in rows label=text id=text %}"
        "{% column text class=text %}{{ row }}{% endcolumn %}{% endtable %}",
        rows=[MARKUP],
        text=MARKUP,
    )
    assert not tree.xpath("//script")
    assert tree.xpath("//@aria-label | //@id | //td/@class | //text()") == [MARKUP] * 5


def test_no_rows_give_the_empty_state_alone():
    source = '{% table row in rows label="Tanks" %}{% empty %}None yet{% endtable %}'
    assert html.tostring(drawn(source, rows=[])) == b'<div class="empty">None yet</div>'


@pytest.mark.parametrize("options", ["", 'label="Tanks" pagde', 'label="Tanks" idd="tanks"'])
def test_a_missing_label_or_a_misspelt_option_is_refused(options):
    with pytest.raises(TemplateSyntaxError):
        drawn(f"{{% table row in rows {options} %}}{{% endtable %}}")
