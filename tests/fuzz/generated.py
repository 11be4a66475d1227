"""Schemathesis makes the requests and judges the answers. The demo plant supplies the ids."""

import random
from collections import Counter

import hypothesis
import requests
import schemathesis
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from tests.fuzz.samples import NOTE, pinned

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


class Generated:
    def __init__(self, samples, findings, address, seed):
        self.samples, self.seed, self.rng = samples, seed, random.Random(seed)
        self.schema = schemathesis.openapi.from_dict(samples.schema)
        self.schema.config.update(base_url=address)
        self.schema.config.generation.update(with_security_parameters=False)
        self.session = requests.Session()
        self.session.trust_env = False
        self.authorization = samples.client.defaults["HTTP_AUTHORIZATION"]
        self.statuses, self.findings = Counter(), findings

    def send_working(self, label, sample):
        parts = {"path_parameters": sample.path, "query": sample.query}
        if sample.body is not None:
            parts["body"] = sample.body | {"file": NOTE} if sample.is_upload else sample.body
            parts["media_type"] = sample.media_type
        case = self._operation(label).Case(**parts, headers={"If-Match": "*"})
        assert (answer := self._send(label, case)).status_code < 300, (label, answer.content)

    def send_generated(self, label, mode: GenerationMode, count):
        @hypothesis.seed(self.seed)
        @hypothesis.settings(
            max_examples=count,
            derandomize=False,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(self._operation(label).as_strategy(mode))
        def send(case):
            self._send(label, self._aimed(case, self.samples.working(label)))

        # An operation that takes any text has no request that the schema forbids.
        try:
            send()
        except (hypothesis.errors.Unsatisfiable, SkipTest):
            assert mode is GenerationMode.NEGATIVE, label

    def _operation(self, label):
        method, template = label.split()
        return self.schema[template][method]

    def _aimed(self, case, sample):
        """Random ids and names find nothing, so most are exchanged for real ones."""
        if self.rng.random() < 0.9:
            case.path_parameters = dict(sample.path)
            case.headers["If-Match"] = "*"
        if self.rng.random() < 0.7:
            case.query = self._blended(sample.query, case.query)
            if isinstance(case.body, dict) and isinstance(sample.body, dict):
                case.body = self._blended(sample.body, case.body)
        case.body = pinned(case.body, self.samples.mock)
        return case

    def _blended(self, working, generated):
        """What works, with one or two of the generated values."""
        keys = list(generated or ())
        chosen = self.rng.sample(keys, min(len(keys), self.rng.randint(1, 2)))
        return working | {key: generated[key] for key in chosen}

    def _send(self, label, case):
        headers = {"Authorization": self.authorization}
        answer = case.call(session=self.session, headers=headers, allow_redirects=False)
        self.statuses[f"{answer.status_code // 100}xx"] += 1
        try:
            case.validate_response(answer, checks=CHECKS)
        except FailureGroup as group:
            for fault in group.exceptions:
                asked = f"{answer.request.url:.300} {answer.request.body!r:.400}"
                self.findings.add(f"{label}: {fault.title}", f"{fault.message:.500}\n{asked}")
        return answer
