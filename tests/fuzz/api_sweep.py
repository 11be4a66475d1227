"""One hostile value at a time, in each place of a request that otherwise works.

Too long for CI, so pytest runs it only when given this file.
"""

from dataclasses import replace
from urllib.parse import quote

from jsonschema_rs import Draft202012Validator

from tests.fuzz import hostile
from tests.fuzz.samples import pinned
from tests.fuzz.stage import undone

# The same code reads these on every list.
ON_EVERY_LIST = {"page", "page_size", "ordering", "format", "search"}


def test_no_hostile_value_gives_a_server_error_or_a_mismatch(samples, findings):
    conformance, count = Conformance(samples), 0
    for label in samples.operations:
        for sample in variations(samples, label):
            findings.asked = f"{sample.method} {sample.address:.120} {sample.body!r:.170}"
            with undone():
                answer = sample.send(samples.client)
            if misfit := conformance.misfit(label, answer):
                findings.add(f"{label}: {misfit}", findings.asked)
            count += 1
    print(f"{count} requests")
    assert not findings.found


def variations(samples, label):
    sample = samples.working(label)
    for name in sample.path:
        for value in (hostile.NUL, 2**63):
            yield replace(sample, path=sample.path | {name: quote(str(value))})
    for parameter in samples.operations[label].get("parameters", []):
        name, shape = parameter["name"], parameter["schema"]
        if parameter["in"] == "query" and (name not in ON_EVERY_LIST or label.endswith("/audit/")):
            for value in hostile.for_text(kind_of(shape)):
                yield replace(sample, query=sample.query | {name: value})
    if isinstance(sample.body, dict):
        kinds = dict(hostile.places(sample.body))
        for key, shape in samples.properties(label)[0].items():
            kinds[key,] = kind_of(samples.resolved(shape.get("allOf", [shape])[0]))
        for trail, kind in kinds.items():
            for value in hostile.BY_KIND[kind]:
                body = pinned(hostile.with_value(sample.body, trail, value), samples.mock)
                yield replace(sample, body=body)
        if sample.media_type == "application/json":
            yield replace(sample, body=[None])


def kind_of(shape):
    if "enum" in shape or "date" in shape.get("format", ""):
        return "choice" if "enum" in shape else "moment"
    kind = shape.get("type", "object")
    return kind[0] if isinstance(kind, list) else kind


class Conformance:
    def __init__(self, samples):
        self.samples, self.validators = samples, {}

    def misfit(self, label, answer):
        """How the answer differs from the schema, if it does."""
        responses, status = self.samples.operations[label]["responses"], str(answer.status_code)
        if answer.status_code >= 500 or (answer.status_code < 400 and status not in responses):
            return f"status {status}"
        content = responses.get(status, responses["default"]).get("content")
        media_type = answer.get("Content-Type", "").partition(";")[0]
        if content and media_type not in content:
            return f"{media_type} with status {status}"
        if content and media_type == "application/json":
            if (label, status) not in self.validators:
                parts = {"components": self.samples.schema["components"]}
                shape = content[media_type]["schema"] | parts
                self.validators[label, status] = Draft202012Validator(shape)
            for error in self.validators[label, status].iter_errors(answer.json()):
                return f"{status} at {'/'.join(map(str, error.schema_path))}"
        return None
