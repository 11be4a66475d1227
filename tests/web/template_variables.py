"""Django prints nothing for a variable that does not exist, which can hide a warning."""

from contextlib import contextmanager
from unittest.mock import patch

from django.template.base import FilterExpression, Variable, VariableDoesNotExist


@contextmanager
def record_missing_variables():
    """Collects (template, expression) for each missing variable that a template uses.

    It may be missing in `{% if %}` and before `|default`. A lookup on None does not count.
    """
    missing, resolve = set(), FilterExpression.resolve

    def checked_resolve(expression, context, ignore_failures=False):
        # `{% table %}` renders its head before it has a row.
        optional = ignore_failures or "|default" in expression.token or context.get("in_head")
        if isinstance(expression.var, Variable) and expression.var.lookups and not optional:
            try:
                expression.var.resolve(context)
            except VariableDoesNotExist as error:
                if error.params[-1] is not None:
                    missing.add((context.render_context.template.name, expression.token))
        return resolve(expression, context, ignore_failures)

    with patch.object(FilterExpression, "resolve", checked_resolve):
        yield missing
