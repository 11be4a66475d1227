from typing import Any

from rest_framework.pagination import PageNumberPagination

from registry.listing import paging
from registry.listing.downloads import all_rows, list_file, wanted_format


class Pagination(PageNumberPagination):
    django_paginator_class = paging.KeyPaginator
    page_size = paging.PAGE_SIZE
    page_size_query_param = "page_size"
    max_page_size = 500

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> Any:
        """A spreadsheet is one page with all the rows."""
        self.ending = wanted_format(request.query_params)
        self.list_name = request.resolver_match.url_name
        if self.ending:
            return all_rows(queryset)
        return super().paginate_queryset(queryset, request, view)

    def get_paginated_response(self, data: Any) -> Any:
        if self.ending:
            return list_file(self.list_name, self.ending, data.serializer)
        return super().get_paginated_response(data)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """DRF writes `nullable`, which OpenAPI 3.1 does not have."""
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"count": {"type": "integer"}, "next": link, "previous": link}
        properties["results"] = schema
        return {"type": "object", "required": list(properties), "properties": properties}
