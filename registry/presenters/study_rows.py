"""Where a row of a study is shown."""

from django.urls import reverse

from registry.models.studies import StudyRow

ROWS_PER_PAGE = 25


def row_url(row: StudyRow) -> str:
    page = (row.position - 1) // ROWS_PER_PAGE + 1
    return f"{reverse('web:study', args=[row.study_id])}?page={page}#row-{row.pk}"
