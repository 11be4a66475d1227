import hashlib
import io
import json
import subprocess
import sys
import zipfile
from datetime import UTC, datetime

import pytest
import time_machine

from registry.models import Job
from registry.models.reports import ReportFile
from registry.reports import verify_pack
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.jobs.runner import drain
from registry.services.reports import evidence_pack, making
from registry.services.reviews import attachments
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, member, other_site, revise, store
from tests.reports.helpers import fetched
from tests.reviews.helpers import START, accept, entries, solved, submitted, upcoming

PACK = "reports/evidence.zip"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(START) as traveller:
        yield traveller


@pytest.fixture
def pack(api, manager):
    solved()
    store(bowtie("SECRET-OF-NORTH"), site=other_site())
    attachments.add_evidence(manager, upcoming(), io.BytesIO(b"test record"), "Prüfung: 1?.txt")
    wrong = attachments.add_evidence(manager, upcoming(), io.BytesIO(b"payslip"), "wrong.txt")
    attachments.withdraw_evidence(manager, wrong, reason="Not this one")
    accept(manager, submitted(member("engineer")))
    revise(bowtie(frequency=0.2), reason="Más\u2028datos")
    return fetched(api, PACK).content


def files_of(pack):
    with zipfile.ZipFile(io.BytesIO(pack)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_it_verifies_by_itself_and_tells_nothing_of_other_sites(pack, tmp_path):
    (tmp_path / "pack.zip").write_bytes(pack)
    zipfile.ZipFile(tmp_path / "pack.zip").extractall(tmp_path / "out")
    logged = entries("report.made")[0].after["sha256"]

    def verify(*arguments):
        command = [sys.executable, "-I", "-S", "out/verify.py", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    assert "Revisions: 2. Approvals: 1." in verify().stdout
    head = entries("review.approved")[0].hash
    assert verify("pack.zip", "--sha256", logged, "--head", head).returncode == 0
    assert verify("pack.zip", "--sha256", head).returncode == 1
    assert verify("pack.zip", "--head", logged).returncode == 1
    assert "cannot be read" in verify("out/summary.pdf").stdout
    everything = b"".join(files_of(pack).values())
    assert b"test record" in everything
    assert b'"withheld":true' in everything
    for secret in (b"SECRET-OF-NORTH", b"North", b"payslip"):
        assert secret not in everything


def test_forgeries_are_found_even_with_a_mended_manifest(pack, tmp_path):
    files = files_of(pack)
    lines = files["entries.jsonl"].splitlines(keepends=True)
    at = next(n for n, line in enumerate(lines) if b"review.submitted" in line)
    forged = json.loads(lines[at]) | {"actor_name": "someone"}
    forged["hash"] = verify_pack.digest([forged[key] for key in verify_pack.ENTRY_KEYS])

    def entries_with(*middle):
        return {"entries.jsonl": b"".join([*lines[:at], *middle, *lines[at + 1 :]])}

    def changed(ending, old, new):
        name = next(name for name in files if name.endswith(ending))
        assert old in files[name]
        return {name: files[name].replace(old, new)}

    for change, fault in (
        (entries_with(lines[at].replace(b"engineer", b"someone")), "was altered"),
        (entries_with(json.dumps(forged).encode() + b"\n"), "does not follow"),
        (entries_with(), "comes where"),
        ({"entries.jsonl": b"".join(lines[:-1])}, "do not end"),
        (changed("r1.json", b"0.001", b"0.0001"), "Revision 1, which entry"),
        (changed(".txt", b"test", b"fake"), "is missing or altered"),
        (changed("design-result.json", b"0.001", b"0.002"), "is missing or altered"),
        (changed("approval.json", b"ALARP", b"Fine"), "is not what entry"),
        ({"approvals/99/approval.json": b"{}"}, "No entry records"),
        ({"attachments/review-1/9-late.txt": b"late"}, "No entry records"),
    ):
        for mended in (False, True):
            manifest = json.loads(files["manifest.json"])
            if mended:
                manifest["files"] |= {n: hashlib.sha256(d).hexdigest() for n, d in change.items()}
            with zipfile.ZipFile(tmp_path / "forged.zip", "w") as archive:
                for name, data in (
                    files | change | {"manifest.json": json.dumps(manifest)}
                ).items():
                    archive.writestr(name, data)
            faults = " ".join(verify_pack.check_pack(tmp_path / "forged.zip").faults)
            assert (fault if mended else next(iter(change))) in faults


def test_days_are_the_sites_and_earlier_revisions_come_along(manager, clock, tmp_path):
    sites.update_site(SYSTEM, sites.default_site(), time_zone="Asia/Tokyo")
    solved()
    for hour, frequency in ((14, 0.2), (15, 0.3), (39, 0.4)):
        clock.move_to(datetime(2030, 3, 5 + hour // 24, hour % 24, 30, tzinfo=UTC))
        revise(bowtie(frequency=frequency))
    api = client_of(manager)
    for day, numbers in (("2030-03-06", [2, 3]), ("2030-01-01", [])):
        pack = fetched(api, f"{PACK}?first_day={day}&last_day={day}").content
        (tmp_path / "pack.zip").write_bytes(pack)
        check = verify_pack.check_pack(tmp_path / "pack.zip")
        assert ([number for _id, number in check.revisions], check.faults) == (numbers, [])


def test_a_growing_log_outdates_a_pack_but_not_the_address_given_for_it(api):
    solved()
    address = api.get(PACK)["Location"].removeprefix("/api/v1/")
    drain()
    assert api.get(PACK).status_code == 200
    store(bowtie("LATER"))
    assert api.get(address).status_code == 200
    assert b"LATER" in files_of(fetched(api, PACK).content)["entries.jsonl"]


def test_bad_ranges_and_limits(api, monkeypatch):
    solved()
    for query, path in (
        ("first_day=soon", "first_day"),
        ("first_day=2031-01-01", "first_day"),
        ("last_day=0001-01-01", "last_day"),
        ("first_day=2030-02-02&last_day=2030-02-01", "last_day"),
    ):
        assert error_of(api.get(f"{PACK}?{query}")) == (400, "invalid", path)
    asked = [api.get(f"{PACK}?first_day=2030-01-0{day}").status_code for day in range(1, 7)]
    assert asked == [202] * making.MAX_PACKS + [409]
    drain()
    assert api.get(PACK).status_code == 202
    assert ReportFile.objects.count() == Job.objects.filter(kind="report").count() == 5
    monkeypatch.setattr(evidence_pack, "MAX_ENTRIES", 0)
    assert "Choose fewer days" in api.get(PACK).json()["detail"]
