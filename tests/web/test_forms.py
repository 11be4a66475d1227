"""The base of the forms for a row."""

import pytest
from django.http import QueryDict
from django.utils.functional import Promise
from lxml import html

from registry.models import Area
from registry.models.integration import Source
from registry.web import urls  # noqa: F401  # imports every form
from registry.web.common.forms import ModelForm
from registry.web.integration.forms import SourceForm
from registry.web.settings.sites import AreaForm


def subclasses(base):
    return [form for child in base.__subclasses__() for form in (child, *subclasses(child))]


def test_every_label_and_help_text_is_translated():
    """A model field without a label of its own gives its name, in English."""
    fields = [(form, *item) for form in subclasses(ModelForm) for item in form.base_fields.items()]
    plain = [
        f"{form.__name__}.{name}"
        for form, name, field in fields
        if not field.widget.is_hidden
        and not all(isinstance(text, Promise) for text in (field.label, field.help_text) if text)
    ]
    assert len(fields) > 100
    assert plain == []


def test_it_gives_what_was_changed_on_the_page_and_leaves_the_row_alone():
    area = Area(pk=1, name="Renamed by a colleague")
    form = AreaForm(QueryDict("name=Yard&initial-name=Yard&retired=on&initial-retired=False"), area)
    assert form.is_valid()
    assert form.get_values() == {"retired": True}
    assert (area.name, area.retired) == ("Renamed by a colleague", False)
    with pytest.raises(TypeError):
        form.save()


def test_a_stored_secret_is_not_in_the_page():
    page = str(SourceForm(None, Source(pk=1, name="Maximo", pull_secret="s3cret")))
    assert html.fromstring(page).xpath("//input[@name='initial-name']/@value") == ["Maximo"]
    assert "s3cret" not in page
