"""Where a row of a study is shown."""

from django.urls import reverse

from registry.listing.paging import SHORT_PAGE_SIZE
from registry.models.studies import StudyRow


def row_url(row: StudyRow) -> str:
    page = (row.position - 1) // SHORT_PAGE_SIZE + 1
    return f"{reverse('web:study', args=[row.study_id])}?page={page}#row-{row.pk}"
