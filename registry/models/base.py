from typing import Any, Self, TypeVar

from django.db import models

from registry.text import fold

M = TypeVar("M", bound=models.Model)


class SearchQuerySet(models.QuerySet[M]):
    def search(self, query: str) -> Self:
        """Rows whose `search_text` holds every word, regardless of case and accents."""
        found = self
        for word in fold(query[:500]).split()[:20]:
            found = found.filter(search_text__contains=word)
        return found


def one_of(field: str, choices: Any, name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=models.Q(**{f"{field}__in": choices.values}), name=name)
