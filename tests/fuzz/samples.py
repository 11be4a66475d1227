"""For each operation of the API, a request that works on the demo plant."""

import json
import re
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cache
from urllib.parse import urlencode

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.fuzz.stage import undone
from tests.support.needs import ROOT
from tests.web.crawl import HAZARD

PARAMETER = re.compile(r"\{(\w+)\}")
MOST_ROWS_TRIED = 8
NOTE = b"Seen on site."
SHEET = (ROOT / "examples/worksheets/lopa.csv").read_text()
DOCUMENT = json.loads((ROOT / "examples/lopa-line.json").read_text())
CHANGES = [
    {"action": "add", "name": "Dike", "pfd": 0.1, "outcomes": ["FIRE"]},
    {"action": "set", "code": "FOAM", "value": 0.5},
]


@dataclass(frozen=True)
class Sample:
    method: str
    template: str
    path: dict = field(default_factory=dict)
    query: dict = field(default_factory=dict)
    body: object = None
    media_type: str = "application/json"

    @property
    def address(self):
        query = urlencode(self.query, doseq=True, errors="surrogatepass")
        return self.template.format(**self.path) + f"?{query}" * bool(query)

    @property
    def is_upload(self):
        return self.media_type == "multipart/form-data"

    def send(self, client, **headers):
        headers = {"If-Match": "*", **headers}
        if self.is_upload:
            fields = {k: str(v).encode(errors="replace").decode() for k, v in self.body.items()}
            fields["file"] = SimpleUploadedFile("note.txt", NOTE)
            return client.post(self.address, fields, headers=headers)
        as_json = self.media_type == "application/json" and self.body is not None
        body = json.dumps(self.body) if as_json else self.body or ""
        return client.generic(self.method, self.address, body, self.media_type, headers=headers)


def pinned(body, mock):
    """Whatever names another server names the test's own loopback mock instead."""
    if not isinstance(body, dict):
        return body
    ours = {"url": mock, "pull_url": mock, "host": "127.0.0.1"}
    return {k: ours[k] if k in ours and isinstance(v, str) else v for k, v in body.items()}


class Samples:
    def __init__(self, client, mock):
        self.client, self.mock, self.lists = client, mock, {}
        self.schema = client.get("/api/v1/schema/").json()
        self.operations = {
            f"{method.upper()} {template}": operation
            for template, operations in self.schema["paths"].items()
            for method, operation in operations.items()
        }
        self.values = self._real_values()
        self._add_what_the_demo_lacks()
        self.bodies = self._special_bodies()
        self.working = cache(self._find)

    def rows(self, address):
        if address not in self.lists:
            answer = self.client.get(address, {"page_size": 500}).json()
            self.lists[address] = answer.get("results", [])
        return self.lists[address]

    def first(self, name, key="id"):
        return self.rows(f"/api/v1/{name}/")[0][key]

    def properties(self, label):
        """The keys that the operation's body takes, and those that it needs."""
        content = self.operations[label].get("requestBody", {}).get("content", {})
        shape = self.resolved(next(iter(content.values()))["schema"]) if content else {}
        return shape.get("properties", {}), shape.get("required", [])

    def resolved(self, shape):
        name = shape.get("$ref", "").rpartition("/")[2]
        return self.schema["components"]["schemas"].get(name, shape)

    def _real_values(self):
        now = timezone.now()
        soon = (now + timedelta(days=2)).isoformat()
        texts = ("title", "name", "reason", "evidence", "text", "alias", "tag", "code", "username")
        return dict.fromkeys(texts, "new") | {
            **dict.fromkeys(("owner", "assignee", "user"), "engineer"),
            "site": "main",
            "hazard": HAZARD,
            "equipment": "LT-101",
            "q": "tank",
            "area": self.first("areas"),
            "study": self.first("studies"),
            "subject_type": "action",
            "subject_id": self.first("actions"),
            "end": soon,
            "due_date": soon[:10],
            "as_of": now.isoformat(),
            "url": self.mock,
            "host": "127.0.0.1",
            "passed": True,
            "threshold": 3,
            "limits": {"catastrophic": 1e-6},
            "options": {"header_row": 1, "prefix": "P"},
        }

    def _add_what_the_demo_lacks(self):
        def post(route, body, media_type="application/json"):
            answer = Sample("POST", f"/api/v1/{route}/", {}, {}, body, media_type).send(self.client)
            assert answer.status_code < 300, (route, answer.content)
            return answer

        subject = {key: self.values[key] for key in ("subject_type", "subject_id")}
        post("evidence", subject, "multipart/form-data")
        post("worksheet-imports", SHEET, "text/csv")
        self.imported = post("imports", SHEET, "text/csv").json()["hazards"][0]["code"]
        post("worksheet-mappings", {"name": "Ours", "options": {}})
        post("allowed-hosts", {"host": "127.0.0.1", "port": int(self.mock.rpartition(":")[2])})
        post("sources", {"code": "pulled", "profile": "maximo", "pull_url": self.mock})
        webhook = post("webhooks", {"name": "Mock", "url": self.mock}).json()
        post(f"webhooks/{webhook['id']}/test", None)
        post(f"hazards/{HAZARD}/uncertainty", {"trials": 100})
        post("tokens", {"name": "Spare"})
        asked = post(f"hazards/{HAZARD}/what-if", {"changes": CHANGES})
        self.lists[f"/api/v1/hazards/{HAZARD}/what-if/"] = [
            {"key": asked["Location"].split("/")[-2]}
        ]
        post(f"hazards/{HAZARD}/scenarios", {"name": "Sample", "changes": CHANGES})

    def _special_bodies(self):
        document = DOCUMENT | {"code": "NEW"}
        order = {"wonum": "W1", "assetnum": "LT-101", "status": "INPRG", "description": "Work"}
        order["actstart"] = order["changedate"] = self.values["as_of"]
        row = self.rows("/api/v1/study-rows/")[0]
        return {
            "POST hazards/": document,
            "POST imports/": document,
            "POST hazards/{code}/what-if/": {"changes": CHANGES},
            "POST hazards/{code}/scenarios/": {"name": "new", "changes": CHANGES},
            "POST impairments/": {"equipment": "LT-101", "reason": "new"},
            "POST proof-tests/": {"equipment": "LT-101", "passed": True},
            "PATCH reminders/": {"digest": self.client.get("/api/v1/reminders/").json()["digest"]},
            "PATCH roles/{id}/": {"role": "viewer"},
            "POST roles/": {"user": "admin", "role": "viewer"},
            "POST sources/{code}/records/": {"member": [order]},
            "POST studies/{id}/keep-edits/": {"rows": [row["id"]]},
            "POST studies/{id}/link/": {"rows": [row["id"]], "hazard": HAZARD},
            "POST studies/{id}/promote/": {"rows": [row["id"]]},
            "POST worksheet-imports/": SHEET,
            "POST reviews/{id}/approve/": {"justification": "new"},
        }

    def _find(self, label):
        for path in self._paths(label.split()[1], {}):
            sample = self._sample(label, path)
            if not path:
                return sample
            with undone():
                answer = sample.send(self.client)
            if answer.status_code < 300:
                return sample
        raise AssertionError(f"No row of the demo serves for {label}.")

    def _paths(self, template, found):
        """Fills each parameter from the list above it, with rows in different states."""
        if not (parameter := PARAMETER.search(template)):
            yield found
            return
        if template.endswith("/origin/"):
            yield {"code": self.imported}
            return
        above, name = template[: parameter.start()], parameter[1]
        rows = [{"site": "main"}] if name == "site" else self.rows(above)
        rows = sorted(rows, key=lambda row: row.get(name) != HAZARD)
        kinds = {}
        for row in rows:
            kinds.setdefault(row.get("status"), []).append(row)
        spread = sorted(rows, key=lambda row: kinds[row.get("status")].index(row))
        for row in spread[:MOST_ROWS_TRIED] + spread[MOST_ROWS_TRIED:][-12:]:
            filled = f"{above}{row[name]}{template[parameter.end() :]}"
            yield from self._paths(filled, found | {name: row[name]})

    def _sample(self, label, path):
        method, template = label.split()
        operation, sample = self.operations[label], Sample(method, template, path)
        needed = [p for p in operation.get("parameters", []) if p.get("required")]
        query = {p["name"]: self._value(p["name"], {}, path) for p in needed if p["in"] == "query"}
        if template.endswith("/planner/"):
            query["equipment"] = "LT-101"
        if "requestBody" not in operation:
            return replace(sample, query=query)
        properties, required = self.properties(label)
        body = self.bodies.get(label.replace("/api/v1/", ""))
        if method == "PUT":
            present = self.client.get(sample.address).json()
            body = {key: present[key] for key in properties if key in present}
        elif body is None:
            body = {key: self._value(key, properties[key], path) for key in required}
        return replace(
            sample, body=body, media_type=next(iter(operation["requestBody"]["content"]))
        )

    def _value(self, name, shape, path):
        if name == "expected_revision":
            return self.first(f"hazards/{path['code']}/revisions", "number")
        if name == "scenario":
            return self.first(f"hazards/{path['code']}/scenarios")
        shape = self.resolved(shape.get("allOf", [shape])[0])
        return self.values.get(name) or shape.get("enum", [1])[0]
