import io

from pypdf import PdfReader

from registry.services.jobs.runner import drain
from tests.registry.helpers import bowtie, item

MARKUP = '#panic("x") $a^b$ *bold* <b>&amp; @ref ] \\ `raw` // = not'


def fetched(api, path):
    assert api.get(path).status_code == 202
    drain()
    answer = api.get(path)
    assert answer.status_code == 200, answer.content
    return answer


def text_of(pdf):
    pages = PdfReader(io.BytesIO(pdf)).pages
    text = " ".join(page.extract_text() for page in pages)
    return " ".join(text.replace("\u2060", "").split())


def large(code="LARGE", threats=30, outcomes=12, longest=22):
    barriers = [item(f"B{n}", pfd=0.1) for n in range(threats * 3 + longest)]
    codes = [barrier["code"] for barrier in barriers]
    lines = [codes[n * 3 : n * 3 + 3] for n in range(threats - 1)] + [codes[-longest:]]
    return bowtie(
        code,
        barriers=barriers + [item(f"M{n}", pfd=0.5) for n in range(outcomes)],
        threats=[item(f"T{n}", frequency=0.1, barriers=line) for n, line in enumerate(lines)],
        outcomes=[
            item(f"O{n}", barriers=[f"M{n}"], severity={"people": "high"}) for n in range(outcomes)
        ],
    )
