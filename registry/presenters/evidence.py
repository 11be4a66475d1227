from django.http import HttpResponse
from django.utils.http import content_disposition_header

from registry.models.reviews import Evidence
from registry.services.reviews.attachments import read_evidence


def evidence_download(evidence: Evidence) -> HttpResponse:
    """Whatever the file is, a browser saves it and never shows it as one of our pages."""
    headers = {
        "Content-Disposition": content_disposition_header(True, evidence.name),
        "Content-Security-Policy": "default-src 'none'; sandbox",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(
        read_evidence(evidence), content_type="application/octet-stream", headers=headers
    )
