"""The base of the forms for a row, and what a form shows when a service refuses."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.http import QueryDict

from registry.services.base.errors import Forbidden, ServiceError
from registry.services.base.validation import MAX_REASON_LENGTH
from registry.web.common.fields import DateField, LongTextField, MomentField, NumberField

_FORM_CLASSES = {
    "DateField": DateField,
    "DateTimeField": MomentField,
    "FloatField": NumberField,
    "TextField": LongTextField,
}
_LIMITS = {MinValueValidator: "min_value", MaxValueValidator: "max_value"}


def _form_field(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    if field.is_relation:
        options["queryset"] = None  # as in RowField
    elif field.choices:
        options["choices"] = field.choices  # without a blank one
    elif form_class := _FORM_CLASSES.get(field.get_internal_type()):
        options["form_class"] = form_class
    elif (field.max_length or 0) > MAX_REASON_LENGTH and type(field) is models.CharField:
        options["form_class"] = LongTextField
    elif isinstance(field, models.IntegerField):
        # Not `field.validators`, which asks the database for the range of its integers.
        for validator in field.deconstruct()[3].get("validators", ()):
            options[_LIMITS[type(validator)]] = validator.limit_value
    return field.formfield(**options)


class ModelForm(forms.ModelForm[Any]):
    """Takes labels, limits and choices from the model, and leaves the saving to a service.

    For a stored row it gives only what was changed on the page, so that it cannot undo a
    colleague's change to another field.
    """

    # False where a version number guards against that instead.
    gives_only_changes = True

    class Meta:
        formfield_callback = _form_field

    def __init__(self, data: QueryDict | None, row: Any = None, **options: Any) -> None:
        super().__init__(data, instance=row, **options)
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.PasswordInput):
                self.initial.pop(name, None)
            elif row and self.gives_only_changes and name in self.initial:
                field.show_hidden_initial = True

    def get_values(self) -> dict[str, Any]:
        """The keyword arguments for the service."""
        names = (
            self.changed_data if self.instance.pk and self.gives_only_changes else self.cleaned_data
        )
        return {name: self.cleaned_data[name] for name in names}

    def _post_clean(self) -> None:
        """Django would copy the values to the row, which the page and the service need as it is."""

    def save(self, commit: bool = True) -> NoReturn:
        raise TypeError("Pass `get_values()` to a service, which checks rights and audits.")


class ReasonForm(forms.Form):
    """For a step that asks only why."""

    def __init__(
        self,
        data: QueryDict | None,
        label: Any,
        help_text: Any = "",
        *,
        required: bool = True,
        prefix: str | None = None,
    ) -> None:
        super().__init__(data, prefix=prefix)
        self.fields["reason"] = LongTextField(label, help_text, required=required)


def show_problems(form: forms.BaseForm, error: ServiceError) -> None:
    """Put what a service refused beside the fields that it names. A lack of rights is a 403."""
    if isinstance(error, Forbidden):
        raise PermissionDenied from error
    for problem in error.problems:
        if problem.path in form.fields and not form[problem.path].is_hidden:
            form.add_error(problem.path, problem.message)
        else:
            form.add_error(None, str(problem))


@contextmanager
def catch_problems(form: forms.BaseForm) -> Iterator[None]:
    """If a service refuses, leave the block and show why in the form."""
    try:
        yield
    except ServiceError as error:
        show_problems(form, error)
