"""Each kind of worksheet, and the figures that its rows mean."""

import pytest

from tests.worksheets.sheets import (
    HAZOP,
    HEADINGS,
    documents,
    example,
    figures,
    outline,
    read,
    refusal,
    remarks,
    workbook,
)


def test_a_lopa_gives_the_sum_of_its_rows():
    reading = read(example("lopa.csv")).checked()
    overfill, vacuum = reading.documents
    rows = [0.1 * 0.5 * 0.1 * 0.01, 0.02 * 0.01]
    assert figures(overfill) == pytest.approx([sum(rows), rows[0] * 0.3 + rows[1] * 0.1])
    assert figures(vacuum) == pytest.approx([5e-4, 5e-4])
    [fire] = overfill.outcomes
    assert (fire.target_frequency, fire.severity) == (1e-5, {"people": "catastrophic"})
    assert {key for _place, key in remarks(reading.report.unused)} == {"result_column"}


def test_a_lopa_with_a_column_for_each_layer():
    [document] = documents(
        ",,,Protection layers,,,\n"
        "Impact event,Cause,Initiation likelihood,Design,BPCS,Relief,Final likelihood\n"
        "Fire,Cooling lost,0.1,0.1,0.1,0.01,1e-5\n"
        "Fire,Loop fails,0.2,0.5,1,0.01,1e-3\n"
    )
    assert figures(document)[1] == pytest.approx(1e-5 + 1e-3)


def test_several_columns_of_safeguards_and_their_numbers():
    left, row = "Node,Deviation,Cause,Freq. per year,", "V,High,Fault,1,"
    layouts = (
        ("IPL 1,PFD 1,IPL 2,PFD 2", "Alarm,0.1,Bund,0.01"),
        ("IPL 1,IPL 2,PFD 1,PFD 2", "Alarm,Bund,0.1,0.01"),
        ("Safeguard,PFD,Safeguard,PFD", "Alarm,0.1,Bund,0.01"),
        ("Safeguard 1,Safeguard 2,RRF", "Alarm,Bund,10; 100"),
        ("IPL description,IPL type,IPL PFD", "Alarm,Human,0.1\n,,,,Bund,Passive,0.01"),
    )
    for headings, cells in layouts:
        [document] = documents(f"{left}{headings}\n{row}{cells}\n")
        assert outline(document)[0] == {"Fault": (1, {"Alarm": 0.1, "Bund": 0.01})}, headings


def test_a_safeguard_is_credited_only_in_its_own_scenario():
    [document] = documents(
        HEADINGS + "V,High,Blocked,1,Burst,Trip; Disc,0.1; 0.01\n"
        "V,High,Blocked,1,Leak,Trip,0.1\n"
        "V,High,Fire,0.002,Burst,None,\n"
    )
    assert figures(document) == pytest.approx([0.102, 0.001 + 0.002, 0.1])


def test_a_cause_without_a_number_leaves_the_figure_unknown():
    [document] = documents(HEADINGS + "V,High,Blocked,1,Burst,,\n,,Fire,,,,\n")
    assert figures(document) == [None, None]


def test_one_item_with_two_numbers():
    for changed in ("0.01,Vessel rupture,PSV-201,0.1", "0.01,Vessel rupture,Relief PSV-201,0.1"):
        sheet = HAZOP.replace("0.01,Vessel rupture,PSV-201,0.01", changed)
        assert "cell G3" in refusal(sheet) and "cell G2" in refusal(sheet)
        assert documents(sheet, conflicts="highest")[0].barriers[1].pfd == 0.1


def test_sharing_is_automatic_only_for_a_tag():
    sheet = HEADINGS + "".join(
        f"{node},High,Fault,1,Burst,{safeguards},\n"
        for node, safeguards in (
            ("A", "PSV-1; Bund; LT-2 alarm"),
            ("B", "Valve psv-1; BUND; LT-2 trip"),
        )
    )
    reading = read(sheet).checked()
    shared = [{b.code for b in d.barriers if b.shared} for d in reading.documents]
    assert shared == [{"PSV-1", "LT-2-ALARM"}, {"PSV-1", "LT-2-TRIP"}]
    assert [offer.name for offer in reading.bowties.offers] == ["Bund"]
    first, second = documents(sheet, share=["bund"])
    assert first.barriers[:2] == second.barriers[:2] and first.barriers[1].shared


def test_what_if_and_its_levels():
    reading = read(example("what-if.csv")).checked()
    [outcome] = reading.documents[0].outcomes
    assert (outcome.severity, outcome.likelihood) == ({"people": "high"}, "occasional")
    [action] = [action.recommendation for action in reading.bowties.actions]
    assert (action.owner, str(action.due)) == ("Maintenance", "2027-03-31")


def test_scores_class_nothing_until_they_are_mapped():
    dust, forklift = documents(example("risk-register.csv"))
    assert (dust.code, forklift.code) == ("R-01", "R-02")
    assert outline(dust)[0] == {
        dust.top_event: (None, {"Explosion vent": None, "Earthing check": None})
    }
    [outcome] = dust.outcomes
    assert (outcome.severity, outcome.likelihood) == ({}, None) and "4" in outcome.description
    mapping = {"severities": {"4": "catastrophic"}, "likelihoods": {"2": "remote"}}
    [outcome] = documents(example("risk-register.csv"), category="assets", **mapping)[0].outcomes
    assert (outcome.severity, outcome.likelihood) == ({"assets": "catastrophic"}, "remote")
    assert "not in the risk matrix" in refusal(HAZOP, severities={"4": "grave"})


def test_an_unknown_severity_could_be_the_worst():
    def severity(*words):
        rows = "".join(f"V,High,Cause {n},Burst,{word}\n" for n, word in enumerate(words))
        return (
            documents("Node,Deviation,Cause,Consequence,Severity\n" + rows)[0].outcomes[0].severity
        )

    assert severity("low", "ALTA") == {"people": "high"}
    assert severity("Low", "Major") == {}
    assert severity("Catastrophic", "Major") == {"people": "catastrophic"}


def test_fmeca():
    stops, leaks = documents(example("fmeca.csv"))
    assert (stops.name, leaks.top_event) == ("P-410 cooling pump", "External leak")
    alarm = (None, {"FAL-410 alarm": None})
    assert outline(stops) == (
        {"Bearing seizure": alarm, "Motor burns out": alarm},
        {"Reactor overheats": {}},
    )
    [spanish] = documents(
        "Elemento;Modo de fallo;Efecto;G;Causa;O;Controles actuales;D;NPR\n"
        "Bomba;No arranca;Parada;7;Fallo eléctrico;3;Revisión;4;84\n"
    )
    assert outline(spanish) == ({"Fallo eléctrico": (None, {"Revisión": None})}, {"Parada": {}})


def test_flat_bowtie_tables():
    [wide] = documents(example("bow-tie.csv"))
    threats, outcomes = outline(wide)
    assert list(threats["Drive-away"][1]) == ["Wheel chocks", "Barrier arm"] and len(threats) == 3
    assert list(outcomes["Jet fire"]) == ["Deluge", "Emergency plan"] and not wide.gates
    [factor] = wide.barriers[0].degradation
    assert (factor.name, len(factor.controls)) == ("Inspection is overdue", 1)
    [listed] = documents(
        "Top event,Threat,Barrier,Escalation factor,Escalation control\n"
        "Spill,Rust,Coating,Scratched,Touch-up\n,,,,Audit\n,,,Aged,Renewal\n"
    )
    factors = listed.barriers[0].degradation
    assert [(f.name, len(f.controls)) for f in factors] == [("Scratched", 2), ("Aged", 1)]
    [long] = documents(
        "Hazard,Top event,Type,Name,Barrier\nFuel,Spill,Threat,Rust,Coating\n"
        "Fuel,Spill,Consequence,Fire,Foam\n,,,,Alarm\n"
    )
    assert outline(long) == (
        {"Rust": (None, {"Coating": None})},
        {"Fire": {"Foam": None, "Alarm": None}},
    )


def test_a_german_hazop_with_its_nodes_between_the_rows():
    reading = read(
        "PAAG-Studie\nKnoten: Reaktor\nNr.;Leitwort;Parameter;Mögliche Ursachen;Folgen;Foto\n"
        "1;Mehr;Druck;Kühlung fällt aus;Bersten;a.jpg\n2;;;Abgas versperrt;s.o.;\n"
        "3;Weniger;Druck;keine;;\nKnoten: Vorlage\n4;Kein;Fluss;Pumpe defekt;Trockenlauf;\n"
    ).checked()
    found = [(d.name, d.top_event, len(d.threats), len(d.outcomes)) for d in reading.documents]
    assert found == [("Reaktor", "Mehr Druck", 2, 1), ("Vorlage", "Kein Fluss", 1, 1)]
    assert remarks(reading.report.unused) == [
        ("row 1", "above_headings"),
        ("column F", "unknown_heading"),
        ("row 6", "no_cause"),
    ]


def test_a_mapping_names_columns_by_heading_or_letter():
    sheet = "Wo,Was,Warum,D\nTank,Overflow,Gauge sticks,Bund\n"
    columns = {"wo": "node", "B": "deviation", "Warum": "cause", "D": "safeguard"}
    [document] = documents(sheet, columns=columns)
    assert outline(document)[0] == {"Gauge sticks": (None, {"Bund": None})}
    assert not documents(HAZOP, columns={"PFD": "ignore"})[0].barriers[0].pfd


def test_equipment_and_failure_data():
    valve, switch, pump = read(example("equipment.csv")).checked().equipment
    assert (valve.item["probability"], pump.item, pump.name) == (0.01, None, "Export pump")
    assert (switch.item["failure_rate"], switch.item["test_interval_hours"]) == (2e-6, 8760)
    sheet = "Tag,Failure rate,MTTR (days)\nP-1,25,2\nTotal,25,2\n"
    assert "column B" in refusal(sheet) and "'units'" in refusal(sheet)
    [row] = read(sheet, units={"Failure rate": "million_hours"}).checked().equipment
    assert (row.item["failure_rate"], row.item["repair_hours"]) == (2.5e-5, 48)


def test_short_rows_and_lists_of_nodes_are_not_mistaken():
    rows = [
        ["Node", "Deviation", "Cause", "Safeguard"],
        ["Node 2", "High pressure"],
        ["", "", "System 1: power lost"],
        ["", "", "", "Line 3 trip"],
    ]
    nodes = [["Node", "Description"], ["Node 2", "Feed"]]
    reading = read(workbook({"Nodes": nodes, "Study": rows})).checked()
    [document] = reading.documents
    assert (document.name, reading.equipment) == ("Node 2", [])
    assert outline(document)[0] == {"System 1: power lost": (None, {"Line 3 trip": None})}


def test_a_hazop_with_elements_under_a_block_of_titles():
    reading = read(
        "Project:,Alpha\nNode:,Feed,,Drawing:,P-1\n"
        "Guide word,Element,Possible causes,Consequences,Safeguards,Actions,Action allocated to\n"
        "No,transfer,Tank empty,C1,None shown,Fit an alarm,Operations\n"
    ).checked()
    [document], [action] = reading.documents, reading.bowties.actions
    assert (document.name, document.top_event) == ("Feed", "No transfer")
    assert outline(document) == ({"Tank empty": (None, {})}, {"C1": {}})
    assert action.recommendation.owner == "Operations"
