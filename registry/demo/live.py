"""Impairments and proof tests in every state. The tank overfill keeps its reference values."""

from datetime import datetime, timedelta

from django.utils import timezone

from registry.models import Site, User
from registry.models.live import ImpairmentKind, ImpairmentVerdict, ProofTestKind
from registry.models.live.targets import Target
from registry.services.live import impairments
from registry.services.live.proof_tests import record_test
from registry.services.live.targets import find_targets

# A tag, and the days since each of its proof tests. A negative number is a failure.
TESTS = {
    "PT-311": (1210, 850, 490, 130),
    "SIS-3": (1210, 850, 490, 130),
    "XV-312": (1490, 1130, 770, 410),
    "XV-210": (1050, 700, 345),
    "XV-915": (760, 580, -400, 398, -225, 222, -58, 54),
    "PSV-310": (1400, 700, 20),
    "P-910A": (84, 70, 56, 42, 28, 14),
    "P-910B": (84, 70, 56, 42, 28, 14),
}


def load(site: Site, accounts: dict[str, User]) -> None:
    engineer, system = accounts["engineer"], accounts["integration"]
    today = timezone.now().replace(minute=0, second=0, microsecond=0)

    def day(number: float) -> datetime:
        return today + timedelta(days=number)

    def tag(name: str) -> Target:
        return find_targets(engineer, [name], [], site)[0]

    for name, ages in TESTS.items():
        for age in ages:
            notes = "" if age > 0 else "Stuck on its seat; scale in the trim."
            record_test(system, tag(name), passed=age > 0, performed_at=day(-abs(age)), notes=notes)
    record_test(
        engineer,
        tag("BC-221"),
        passed=True,
        performed_at=day(-9),
        kind=ProofTestKind.INSPECTION,
        notes="Shear pins and cable in order.",
    )
    record_test(
        system,
        tag("P-910B"),
        passed=False,
        performed_at=day(-2),
        work_order="WO-20417",
        notes="Did not start on either battery.",
    )
    impairments.open_impairment(
        system,
        tag("GD-210"),
        reason="Detector heads replaced.",
        starts_at=day(-34),
        restored_at=day(-29),
        work_order="WO-20188",
    )
    impairments.open_impairment(
        engineer,
        tag("LSHH-510"),
        kind=ImpairmentKind.BYPASSED,
        reason="Spurious trips from a sticking float.",
        starts_at=day(-12),
        expected_end=day(-3),
        work_order="WO-20351",
        compensating_measures="The operator reads the sight glass every hour.",
    )
    degraded = impairments.open_impairment(
        engineer,
        tag("PSV-310"),
        pfd=0.05,
        reason="Fouling found in the inlet line.",
        starts_at=day(-18),
        expected_end=day(25),
        work_order="WO-20302",
        compensating_measures="Inlet pressure is held 10 % below normal.",
    )
    impairments.decide(
        accounts["manager"],
        degraded,
        verdict=ImpairmentVerdict.RESTRICT,
        reason="Run at the lower pressure until the line is cleaned. No work on the trip.",
    )
    impairments.open_impairment(
        system,
        tag("XV-210"),
        reason="Actuator overhaul.",
        starts_at=day(6),
        expected_end=day(8),
        work_order="WO-20440",
        compensating_measures="No tanker loading during the work.",
    )
    called_off = impairments.open_impairment(
        system, tag("K-521"), reason="Fan bearing change.", starts_at=day(3), expected_end=day(4)
    )
    impairments.cancel_impairment(system, called_off, reason="Moved to the spring shutdown.")
