import hashlib
import io
from datetime import timedelta

import time_machine
from django.utils import timezone, translation
from pypdf import PdfReader

import solver
from registry.diagrams import DiagramOptions
from registry.models import Barrier, Job, Role
from registry.models.reports import ReportFile
from registry.reports import sheets
from registry.services import jobs
from registry.services.actions.actions import create_action
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.jobs import JobControl, claim
from registry.services.jobs.on_demand import RETRY_AFTER
from registry.services.jobs.runner import drain, run_claimed
from registry.services.live.impairments import open_impairment
from registry.services.pruning.sweep import prune_on_schedule
from solver.version import SOLVER_VERSION
from tests.api.helpers import client_of, error_of
from tests.registry.helpers import bowtie, example, item, member, other_site, parsed, revise, store
from tests.reports.helpers import MARKUP, fetched, large, text_of
from tests.reviews.helpers import accept, entries, solved, submitted

REPORT = "hazards/H/report.pdf"


def test_it_has_results_inputs_records_and_a_vector_diagram(api, manager):
    data = bowtie(frequency=0.37, pfd=0.002)
    data["barriers"][0]["source"] = "Vendor sheet 7"
    hazard = store(data)
    drain()
    until = timezone.now().date() + timedelta(days=100)
    accept(manager, submitted(member("engineer")), justification="Is ALARP", accepted_until=until)
    create_action(manager, hazard.site, title="Fit a second valve", hazard=hazard)
    open_impairment(manager, Barrier.objects.get(), reason="Seized stem")
    answer = fetched(api, REPORT)
    text = text_of(answer.content)
    assert answer["Content-Type"] == "application/pdf"
    for expected in (
        "0.37 /yr Intolerable 7.4×10−4 /yr Tolerable 0.37 /yr Intolerable",
        *("Vendor sheet 7", "No source given", "Seized stem", "Needs a decision"),
        *(
            "Fit a second valve",
            "Is ALARP",
            "Reaches top event",
            f"Solver version {SOLVER_VERSION}",
        ),
        hazard.revision.hash,
    ):
        assert expected.replace(" ", "") in text.replace(" ", "")
    assert not any(page.images for page in PdfReader(io.BytesIO(answer.content)).pages)
    assert entries("report.made")[0].after["sha256"] == hashlib.sha256(answer.content).hexdigest()


def test_what_is_unknown_judged_or_bounded_says_so(api, manager, settings):
    outcome = item("O", severity={"people": "high"}, likelihood="remote")
    store(bowtie(threats=[item("T", barriers=["B"])], outcomes=[outcome]))
    drain()
    until = timezone.now().date() + timedelta(days=100)
    accept(manager, submitted(member("engineer")), accepted_until=until)
    text = text_of(fetched(api, REPORT).content)
    assert "Tolerable judged Revision 1" in text
    assert "not known Tolerable judged Remote" in text
    assert "No number is given for “Name of T”" in text
    settings.SOLVER_NODES = 1
    store(example())
    assert "(bounds)" in text_of(fetched(api, "hazards/TK-101-OVERFILL/report.pdf").content)
    assert "by the upper bound" in text_of(fetched(api, "reports/plant.pdf").content)


def test_a_failed_solve_gives_a_report_without_figures(api, manager):
    store(bowtie())
    jobs.cancel_job(manager, Job.objects.get())
    text = text_of(fetched(api, REPORT).content)
    assert "Current: could not be solved" in text
    assert "Tolerable" not in text


def test_a_file_is_served_only_while_it_is_true_and_nothing_piles_up(api, manager):
    hazard = solved()
    fetched(api, REPORT)
    store(bowtie("ELSEWHERE"))
    assert api.get(REPORT).status_code == 200
    create_action(manager, hazard.site, title="New task", hazard=hazard)
    assert "New task" in text_of(fetched(api, REPORT).content)
    sites.update_site(SYSTEM, hazard.site, name="Renamed works")
    assert "Renamed works" in text_of(fetched(api, REPORT).content)

    revise(bowtie(frequency=0.73))
    for _poll in range(3):
        assert api.get(REPORT).json()["status"] == "solving"
        if job := claim(Job.objects.get(kind="report").pk):
            run_claimed(job, JobControl())
    drain()
    assert "0.73 /yr" in text_of(fetched(api, REPORT).content)
    with time_machine.travel(timezone.now() + timedelta(days=1, minutes=1)):
        fetched(api, REPORT)
        assert (ReportFile.objects.count(), Job.objects.filter(kind="report").count()) == (1, 1)
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        prune_on_schedule()
    assert (ReportFile.objects.count(), Job.objects.filter(kind="report").count()) == (0, 0)


def test_a_failure_is_told_and_later_tried_again(api, monkeypatch):
    solved()
    with monkeypatch.context() as patch:
        patch.setattr("typst.compile", None)
        api.get(REPORT)
        drain()
    assert error_of(api.get(REPORT))[:2] == (409, "conflict")
    with time_machine.travel(timezone.now() + RETRY_AFTER):
        fetched(api, REPORT)


def test_roles_accept_headers_and_languages(api):
    solved()
    fetched(api, REPORT)
    for role in set(Role.values):
        client = client_of(member(role), scope="read")
        for accepted in ("application/pdf", "application/json", "text/html"):
            answer = client.client.get(f"/api/v1/{REPORT}", headers={"Accept": accepted})
            assert answer.content.startswith(b"%PDF")
        allowed = role in (Role.SAFETY_MANAGER, Role.ADMINISTRATOR)
        assert client.get("reports/evidence.zip").status_code == (202 if allowed else 403)
    stranger = client_of(member("administrator", other_site(), name="stranger"))
    assert stranger.get(REPORT).status_code == 404
    for path in ("reports/plant.pdf", "reports/evidence.zip"):
        assert error_of(stranger.get(f"{path}?site=main")) == (400, "invalid", "site")
    assert "Name of H" not in text_of(fetched(stranger, "reports/plant.pdf").content)
    assert error_of(api.get(f"{REPORT}?language=xx")) == (400, "invalid", "language")
    spanish = text_of(fetched(api, f"{REPORT}?language=es").content)
    with translation.override("es"):
        assert translation.gettext("Hazard report") in spanish
    assert "PFD: 1×10−3" in text_of(api.get(REPORT).content)
    assert "0,1" in spanish


def test_text_stays_text(api):
    store(bowtie(name=MARKUP, top_event="储罐", description="evil\u202e1.0"))
    text = text_of(fetched(api, REPORT).content)
    assert MARKUP in text
    assert "U+50A8" in text
    assert "\u202e" not in text


def test_plant_and_area(api, manager):
    area = sites.create_area(manager, sites.default_site(), name="Jetty")
    solved("acceptable", "MILD", area=area)
    solved("intolerable", "GRAVE")
    whole = text_of(fetched(api, "reports/plant.pdf").content)
    worst, barriers = whole.split("Worst risks")[1].split("Critical barriers")
    assert worst.index("GRAVE") < worst.index("MILD")
    assert barriers.index("MILD") < barriers.index("GRAVE")  # it holds back the more
    assert "Frequent > 0.01 /yr – Tolerable – Intolerable 1 Intolerable" in whole
    assert "Never approved" in barriers
    part = text_of(fetched(api, f"reports/plant.pdf?area={area.pk}").content)
    assert "MILD" in part
    assert "GRAVE" not in part
    open_impairment(manager, Barrier.objects.get(hazard__code="MILD"), reason="Seized stem")
    assert "Seized stem" in text_of(fetched(api, "reports/plant.pdf").content)


def test_large_diagrams_are_split_and_lose_nothing():
    data = large()
    data["events"] = [item(f"E{n}", probability=0.01) for n in range(80)]
    data["gates"] = [
        item(f"G{n}", type="or", inputs=[f"E{n * 8 + k}" for k in range(8)]) for n in range(10)
    ]
    for n in range(10):
        data["barriers"][n] = item(f"B{n}", fails_when=f"G{n}")
    blocks = sheets.diagram_blocks(parsed(data), solver.solve(parsed(data)), DiagramOptions())
    drawn = [sheet for block in blocks for sheet in block.get("sheets", ())]
    for sheet in drawn:
        assert sheet["width"] / sheets.Drawing("", sheet["svg"]).frame[2] * 12 > 6.59
    bowties = "".join(sheet["svg"] for sheet in drawn if sheet["title"].startswith("Bow-tie"))
    for each in data["threats"] + data["outcomes"] + data["barriers"][:87]:
        assert f'data-code="{each["code"]}"' in bowties
    trees = "".join(sheet["svg"] for sheet in drawn if sheet["title"].startswith("Fault tree"))
    assert all(f'data-code="E{n}"' in trees for n in range(80))


def test_common_causes_are_named_in_words(api):
    data = example()
    store(data)
    drain()
    pdf = fetched(api, f"hazards/{data['code']}/report.pdf").content
    text = text_of(pdf)
    cut_sets = text[text.index("Largest cut sets") : text.index("Inputs and their sources")]
    assert f"Common cause: {data['common_causes'][0]['name']}" in cut_sets
    assert "LS[" not in text


def test_a_barrier_whose_worth_is_partly_known_is_worth_at_least_that(api):
    threats = [item("T", frequency=0.129, barriers=["B"])]
    outcomes = [
        item("O", severity={"people": "catastrophic"}),
        item("P", severity={"people": "high"}, conditions=["C"]),
    ]
    store(bowtie(threats=threats, outcomes=outcomes, events=[item("C", kind="condition")]))
    drain()
    assert text_of(fetched(api, "reports/plant.pdf").content).count("at least 0.12") == 2
