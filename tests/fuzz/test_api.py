"""The API against its own schema."""

from dataclasses import replace

from django.db import connection
from schemathesis import GenerationMode

from tests.fuzz.generated import Generated
from tests.fuzz.hostile import with_value
from tests.fuzz.stage import EFFORT, SEED, served

FOUND_BY_LONG_RUNS = [
    ("POST /api/v1/users/", ["email"], ""),
    ("POST /api/v1/studies/", ["description"], "x" * 10_001),
    ("PUT /api/v1/sources/{code}/profile/", ["definition", "pull", "changed_field"], "día"),
]


def test_schemathesis_finds_no_server_error_and_no_mismatch(samples, findings, reachable):
    # CI runs this on both databases, and each takes every second operation.
    labels = list(samples.operations)
    labels = labels if EFFORT else labels[connection.vendor == "sqlite" :: 2]
    with served(findings, reachable) as address:
        run = Generated(samples, findings, address, SEED)
        for label, trail, value in FOUND_BY_LONG_RUNS:
            sample = samples.working(label)
            run.send_working(label, replace(sample, body=with_value(sample.body, trail, value)))
        for label in labels:
            run.send_working(label, samples.working(label))
            for mode in GenerationMode if EFFORT else [GenerationMode.POSITIVE]:
                run.send_generated(label, mode, EFFORT or 2)
    print(f"{len(labels)} operations, answers {dict(run.statuses)}")
    assert not findings.found
