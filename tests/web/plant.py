"""Small registers for the page and browser tests, and a way to read a page."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

import solver
from registry.services.accounts import users
from registry.services.base.permissions import SYSTEM
from registry.services.core import hazards, sites
from registry.services.jobs.runner import drain

PASSWORD = "seven level switches"
TANK = "/hazards/TK-101-OVERFILL/"
TABS = [
    "",
    "barriers/",
    "sequences/",
    "cut-sets/",
    "importance/",
    "warnings/",
    "uncertainty/",
    "history/",
    "details/",
]


def simple(code="H", frequency=0.1, pfd=0.01, **changes):
    """One threat, one barrier and one fatal outcome."""
    return {
        "format": "bowtie/1",
        "code": code,
        "name": f"Hazard {code}",
        "top_event": "Release",
        "barriers": [{"code": "B", "name": "Relief valve", "pfd": pfd}],
        "threats": [{"code": "T", "name": "Blockage", "frequency": frequency, "barriers": ["B"]}],
        "outcomes": [{"code": "O", "name": "Fire", "severity": {"people": "catastrophic"}}],
    } | changes


def sharing(code, pfd=0.01):
    return simple(code, barriers=[{"code": "B", "name": "Deluge", "pfd": pfd, "shared": True}])


def uncertain():
    data = simple()
    data["barriers"][0]["distribution"] = {"type": "lognormal", "error_factor": 3}
    data["outcomes"][0]["target_frequency"] = 1e-3
    return data


def store(*documents, solve=True, **options):
    parsed = [solver.parse_document(data, check=False) for data in documents]
    saved = hazards.import_hazards(SYSTEM, parsed, replace=True, **options)
    if solve:
        drain()
    return saved[0].hazard


def member(role, site=None, name=None):
    user = users.create_user(SYSTEM, username=name or role, password=PASSWORD)
    users.set_role(SYSTEM, user, site or sites.default_site(), role)
    return user


def as_file(data, name="bowtie.json"):
    content = data if isinstance(data, str) else json.dumps(data)
    return SimpleUploadedFile(name, content.encode())


class Page:
    def __init__(self, response):
        assert response.status_code == 200
        self.tree = html.fromstring(response.content.decode())

    def text(self, element_id="main"):
        return words(self.tree.get_element_by_id(element_id))

    def rows(self, table_id):
        rows = self.tree.xpath("//table[@id=$id]/tbody/tr", id=table_id)
        return [[words(cell) for cell in row] for row in rows]

    def codes(self):
        """The hazards that the register lists."""
        return self.tree.xpath("//table[@id='hazards']//span[@class='code']/text()")

    def form(self, form_id):
        """What a browser would send if nothing were touched."""
        return dict(self.tree.get_element_by_id(form_id).form_values())

    def poll_headers(self):
        return json.loads(self.tree.get_element_by_id("live").get("hx-headers"))


def words(element):
    return " ".join(" ".join(element.itertext()).split())
