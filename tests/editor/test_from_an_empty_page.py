import pytest

from registry.models import AuditEntry, Hazard, Job
from registry.services.editor.background import MAX_JOBS_PER_USER
from registry.services.jobs.runner import drain
from tests.registry.helpers import example
from tests.support.examples import expected_result

ALARM, TRIP = "High level alarm and response", "Independent overfill trip"
FOAM, POWER = "Gas detection and foam blanket", "Instrument power fails on demand"
GAUGE = "Gauge sticks during filling"
TESTED = {"Given by": ["A failure rate, with tests"]}
RATE, INTERVAL = "Failure rate, per hour", "Test interval, hours"
PFD = "Probability of failure on demand"


def left_side(editor):
    page = editor.page
    page.keyboard.type("Petrol in tank TK-101\t")
    editor.fill({"Top event": "Tank overfills"})
    editor.press("Add threat")
    editor.name(GAUGE)
    editor.add("c", "A transfer is running")
    editor.fill({"Probability": "30%"})
    editor.add("b", ALARM)
    editor.add("b", TRIP)
    editor.add("t", "Parcel sent to the wrong tank")
    editor.fill({"Frequency, per year": "1/20"})
    editor.add("b", ALARM)
    editor.add("b", TRIP)
    editor.drawn()
    editor.audit("names-only")

    editor.click(GAUGE)
    page.keyboard.press("f")
    editor.add("e", "Level gauge sticks")
    editor.fill(
        {"Given by": ["A frequency"], "Frequency, per year": "0,1", "Duration, hours": "24"}
    )

    editor.click(ALARM)
    page.keyboard.press("f")
    editor.add("g", "No response to high level")
    editor.add("e", "Level gauge sticks")
    editor.add("e", "Operator misses the alarm")
    editor.fill({"Probability": "10^-1"})
    editor.add("e", POWER)
    editor.fill({"Probability": "5×10⁻³", "Equipment tag": "UPS-1"})

    editor.press("Bow-tie")
    editor.click(TRIP)
    editor.press("Open fault tree", page.get_by_role("toolbar"))
    editor.add("g", "Trip fails")
    editor.add("e", POWER)
    editor.add("e", "Inlet valve fails to close")
    editor.fill({**TESTED, RATE: "3e-6", INTERVAL: "4380"})
    editor.add("a", "Both switches fail")
    for switch in "AB":
        editor.add("e", f"Level switch {switch} fails")
        editor.fill({**TESTED, RATE: "2e-6", INTERVAL: "8 760"})
    editor.panel.get_by_text("Read as 2×10⁻⁶").wait_for()
    editor.panel.get_by_text("Read as 8760").wait_for()
    editor.audit("fault-tree")
    editor.press("Add common-cause group")
    editor.name("Switches of one make")
    editor.press("Add member")
    editor.name("Level switch A fails")
    editor.fill({"Beta factor": "0.1"})


def right_side(editor):
    def open_end():
        editor.click("Not chosen yet", "sequence")

    def end_in(outcome, fields=None):
        open_end()
        editor.add("o", outcome)
        editor.fill(fields or {})

    def bund():
        open_end()
        editor.add("b", "Bund")

    editor.press("Event tree")
    editor.press("Turn into an event tree")
    editor.add("b", FOAM)
    bund()
    editor.fill({PFD: "1/100"})
    end_in("Spill held in the bund", {"Assets": ["Moderate"]})
    end_in("Ground contaminated", {"Environment": ["High"]})
    open_end()
    editor.add("c", "The vapour ignites")
    editor.fill({"Probability": "0.4"})
    open_end()
    editor.add("s", "Weather")
    editor.press("Add branch")
    for place, (label, chance) in enumerate(
        {"Calm": "15%", "Breeze": ".6", "Windy": "1/4"}.items()
    ):
        editor.fill({f"Answer {place + 1}": label, f"Probability {place + 1}": chance})
    editor.drawn()
    assert "Weather: Calm Choose the outcome" in editor.page.inner_text("#editor-figures")
    editor.audit("event-tree")
    worst = {"People": ["Catastrophic: A death"], "Target frequency, per year": "1e-6"}
    end_in("Vapour cloud explosion", worst)
    end_in("Pool fire", {"Assets": ["High"]})
    end_in("Pool fire")
    bund()
    end_in("Spill held in the bund")
    end_in("Ground contaminated")

    editor.press("Bow-tie")
    editor.click("Bund", "barrier")
    editor.add("d", "Drain left open after rain")
    editor.fill({"Probability": "0.1"})
    editor.add("b", "Drain check on the shift round")
    editor.fill({PFD: "20 %"})
    editor.click(FOAM)
    editor.page.keyboard.press("f")
    editor.add("g", "No foam")
    editor.add("e", POWER)
    editor.add("e", "Gas detector fails")
    editor.fill({"Probability": "0,05"})
    editor.add("e", "Foam pump stops")
    mission = {"Given by": ["A failure rate, over a mission"], "Mission time, hours": "6"}
    editor.fill({**mission, RATE: "1/1000"})


def test_tank_overfill_is_built_by_clicks_and_keys_and_has_its_reference_values(editor):
    expected = expected_result("tank-overfill.json")
    entries = AuditEntry.objects.count()
    editor.open("/new/")
    editor.audit("empty")
    left_side(editor)
    right_side(editor)
    editor.press("Bow-tie")
    assert "6.6×10⁻⁴ /yr" in editor.solved()
    editor.click("Bund", "barrier")
    editor.audit("bow-tie")
    assert AuditEntry.objects.count() == entries
    assert Job.objects.count() <= MAX_JOBS_PER_USER

    editor.save()
    drain()
    hazard = Hazard.objects.get()
    assert (hazard.code, hazard.revision_number) == ("PETROL-IN-TANK-TK-101", 1)
    result = hazard.risk["design"].result.data

    def by_name(outcomes, document):
        names = {outcome["code"]: outcome["name"] for outcome in document["outcomes"]}
        return {names[outcome["code"]]: outcome["value"] for outcome in outcomes}

    assert result["top"]["value"] == pytest.approx(expected["top"]["value"], rel=1e-9)
    reference = by_name(expected["outcomes"], example())
    assert by_name(result["outcomes"], hazard.revision.data) == pytest.approx(reference, rel=1e-9)
    assert [each["value"] for each in result["sequences"]] == pytest.approx(
        [each["value"] for each in expected["sequences"]], rel=1e-9
    )
