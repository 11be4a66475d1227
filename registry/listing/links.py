"""Links to the same list with another filter or order."""

from django.http import HttpRequest


def changed_url(request: HttpRequest, **changes: str | None) -> str:
    """This page's address with some parameters changed or removed, back at its first page."""
    query = request.GET.copy()
    for name, value in {"page": None, **changes}.items():
        if value:
            query[name] = value
        else:
            query.pop(name, None)
    return f"{request.path}?{query.urlencode()}".rstrip("?")
