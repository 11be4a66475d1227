"""Empty worksheets whose headings the importer knows."""

from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from registry.exchange.sheets_out.writing import Table


class Template(NamedTuple):
    """`columns` has an example for each heading. It is a note, so it is never imported."""

    label: object
    columns: dict[str, str]


_RATING = {"Severity": "High", "Likelihood": "Occasional"}
_ACTION = {
    "Recommendation": "Check the sizing of PSV-201",
    "Responsible": "Maintenance",
    "Due date": "2030-03-31",
}
TEMPLATES = {
    "hazop": Template(
        "HAZOP",
        {
            "Node": "V-201 separator",
            "Deviation": "High pressure",
            "Cause": "PCV-201 fails closed",
            "Frequency (/yr)": "0.1",
            "Consequence": "Vessel rupture",
            "Safeguards": "PAH-201 alarm; PSV-201",
            "PFD": "0.1; 0.01",
            "Mitigation": "Gas detection",
            **_RATING,
            **_ACTION,
        },
    ),
    "what-if": Template(
        _("What-if worksheet"),
        {
            "Area": "Tanker bay",
            "What if...?": "What if the tanker drives off while connected?",
            "Consequence": "Hose rupture and spill",
            "Safeguards": "Wheel chocks; Breakaway coupling",
            **_RATING,
            **_ACTION,
        },
    ),
    "fmea": Template(
        _("FMEA and FMECA"),
        {
            "Item": "P-410 cooling pump",
            "Function": "Circulate cooling water",
            "Failure mode": "Fails to run",
            "Cause": "Bearing seizure",
            "Local effect": "No flow",
            "End effect": "Reactor overheats",
            "Safeguards": "FAL-410 alarm",
            **_RATING,
            **_ACTION,
        },
    ),
    "lopa": Template(
        "LOPA",
        {
            "Scenario": "Overfill of T-301",
            "Consequence": "Pool fire",
            "Severity": "Catastrophic",
            "Tolerable frequency (/yr)": "1e-5",
            "Initiating event": "Level control fails",
            "IE frequency (/yr)": "0.1",
            "Enabling condition": "Tanker is unloading",
            "Probability": "0.5",
            "IPL 1": "LAH-301 alarm",
            "PFD 1": "0.1",
            "IPL 2": "LSHH-302 trip",
            "PFD 2": "0.01",
            "Probability of ignition": "0.3",
        },
    ),
    "bow-tie": Template(
        _("Bow-tie table"),
        {
            "Hazard": "LPG in a road tanker",
            "Top event": "Loss of containment",
            "Threat": "Hose failure",
            "Preventive barriers": "Hose inspection",
            "Escalation factor": "Inspection is overdue",
            "Escalation control": "Monthly audit",
            "Consequence": "Jet fire",
            "Mitigation barriers": "Deluge; Emergency plan",
        },
    ),
    "risk-register": Template(
        _("Plain risk register"),
        {
            "Risk ID": "R-01",
            "Location": "Crusher",
            "Risk description": "Dust explosion in the bag filter",
            **_RATING,
            "Existing controls": "Explosion vent; Earthing check",
            "Next review date": "2030-03-31",
        },
    ),
    "equipment": Template(
        _("Equipment and failure data"),
        {
            "Tag": "FSL-202",
            "Description": "Low flow switch",
            "Area": "Unit 200",
            "Failure rate (per hour)": "2e-6",
            "Test interval (months)": "12",
            "PFD": "",
            "Data source": "Site records",
        },
    ),
}


def template_table(kind: str) -> Table:
    columns = TEMPLATES[kind].columns
    hint = str(_("For example: {text}"))
    hints = {heading: hint.format(text=text) for heading, text in columns.items() if text}
    return Table(kind, list(columns), hints=hints)
