"""What a reader could learn from an answer, and what a browser would send from a page."""

import zipfile
from html.parser import HTMLParser
from io import BytesIO

from pypdf import PdfReader

_READ_PDFS = {}


def text_in(data):
    """Also the text inside a ZIP file, a workbook or a PDF, and across a calendar's folds."""
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(BytesIO(data)) as packed:
            return "\n".join(f"{name}\n{text_in(packed.read(name))}" for name in packed.namelist())
    if data.startswith(b"%PDF"):
        if data not in _READ_PDFS:
            pdf = PdfReader(BytesIO(data))
            _READ_PDFS[data] = "\n".join(
                [str(pdf.metadata), *(p.extract_text() for p in pdf.pages)]
            )
        return _READ_PDFS[data]
    return data.decode(errors="replace").replace("\r\n ", "")


def form_values(html, typed):
    """`typed` on top of the untouched values of the form that it fits best."""
    forms = _Forms()
    forms.feed(html[html.index("<main") :])

    def fit(form):
        values, names = form
        return sum((name in names) + (values.get(name) == [typed[name]]) for name in typed)

    return max(forms.found, key=fit)[0] | typed


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found, self.values, self.names, self.open_field = [], {}, set(), None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "form":
            self.values, self.names = {}, set()
            if given.get("method") == "post" or "hx-post" in given:
                self.found.append((self.values, self.names))
        elif tag == "option" and self.open_field:
            if "selected" in given or self.values[self.open_field][-1] is None:
                self.values[self.open_field][-1] = given["value"] or ""
        elif name and "disabled" not in given:
            self.names.add(name)
            if tag in ("select", "textarea"):
                self.open_field = name
                self.values.setdefault(name, []).append(None if tag == "select" else "")
            elif kind in ("checkbox", "radio"):
                if "checked" in given:
                    self.values.setdefault(name, []).append(given.get("value", "on"))
            elif tag == "input" and kind != "file":
                self.values.setdefault(name, []).append(given.get("value") or "")

    def handle_data(self, data):
        if self.open_field and self.lasttag == "textarea":
            self.values[self.open_field][-1] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open_field = None
