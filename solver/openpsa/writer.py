"""Documents to one Open-PSA file."""

import json
from collections.abc import Sequence

from lxml import etree

from solver.document import Document
from solver.items import own_number
from solver.openpsa.elements import node
from solver.openpsa.export import LAYOUT, RECORD_PREFIX, Export
from solver.openpsa.write_event_tree import EventTreeWriter
from solver.openpsa.write_logic import FaultTreeWriter
from solver.openpsa.write_numbers import has_deviate
from solver.scenario import Scenario


def write_open_psa(documents: Sequence[Document]) -> str:
    """Each document, which has to be a checked one, as a fault tree and an event tree."""
    export, hazards = lay_out(documents)
    for hazard in reversed(hazards):
        hazard.tree.insert(len(hazard.tree.findall("label")), _record(hazard))
        for note in reversed(_notes(hazard)):
            export.root.insert(0, etree.Comment(f" {note} ".replace("--", "-_")))
    text = etree.tostring(export.root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def lay_out(documents: Sequence[Document]) -> tuple[Export, list[FaultTreeWriter]]:
    """All that is written, apart from records and comments."""
    export = Export()
    hazards = [FaultTreeWriter(export, index, each) for index, each in enumerate(documents)]
    for hazard in hazards:
        hazard.write()
        EventTreeWriter(hazard).write()
    return export, hazards


def _record(hazard: FaultTreeWriter) -> object:
    """The document's own form, one attribute per key, for all that MEF has no word for."""
    values = {"layout": LAYOUT, "scale": f"{hazard.scale:.0f}"}
    for key, value in hazard.data.items():
        values[key] = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return node(
        "attributes",
        *(node("attribute", name=RECORD_PREFIX + key, value=text) for key, text in values.items()),
    )


def _notes(hazard: FaultTreeWriter) -> list[str]:
    """What someone who solves the file elsewhere has to know."""
    scenario = Scenario(hazard.document)
    note = f"The gate {hazard.top} is the top event of {hazard.document.code}."
    if scenario.basis == "probability":
        notes = [f"{note} It and the sequences are probabilities."]
    elif hazard.scale == 1:
        notes = [f"{note} Read its probability, and each sequence's, as a frequency per year."]
    else:
        notes = [
            f"{note} Multiply its probability, and each sequence's, by {hazard.scale:.0f} to get "
            "a frequency per year."
        ]
    if hazard.document.common_causes:
        notes.append("Turn on common-cause analysis, which in SCRAM is the option ccf.")
    if blank := [code for code in scenario.in_use if scenario.lacks_number(code)]:
        notes.append(f"These have no number yet: {', '.join(blank)}.")
    unwritten = [
        code
        for code, item in scenario.items.items()
        if (spread := hazard.items[code].get("distribution"))
        and (own := own_number(item))
        and isinstance(own[1], float)
        and not has_deviate(own[1], spread)
    ]
    if unwritten:
        notes.append(
            "No MEF deviate has both the distribution and the point value of these, so they are "
            f"written as fixed numbers: {', '.join(unwritten)}."
        )
    return notes
