from django.http import HttpResponse
from django.utils.http import content_disposition_header


def download(name: str, data: bytes) -> HttpResponse:
    headers = {
        "Content-Disposition": content_disposition_header(as_attachment=True, filename=name),
        "Cache-Control": "private, no-store",
    }
    content_type = "application/zip" if name.endswith(".zip") else "application/pdf"
    return HttpResponse(data, content_type, headers=headers)
