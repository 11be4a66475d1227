"""Numbers, dates and lists in cells."""

from datetime import date, datetime

import pytest

from registry.exchange.worksheets.dates import read_date
from registry.exchange.worksheets.texts import slug, split_list, tag_in
from tests.worksheets.sheets import HEADINGS, documents, outline, read, refusal, remarks, workbook


def hazop(frequency="1", safeguards="", pfd="", heading="Frequency (/yr)"):
    headings = HEADINGS.replace("Frequency (/yr)", heading)
    return headings + f'V,High,Fault,"{frequency}",Burst,"{safeguards}","{pfd}"\n'


def frequency_of(sheet, **options):
    return documents(sheet, **options)[0].threats[0].frequency


def test_ways_of_writing_a_frequency():
    ways = (
        "0.01|0,01|,01|1e-2|1,0E-02|1×10-2|1 x 10^-2|10⁻²|10-2|1/100|1%|0.01/yr|0,01 /año|"
        "0.01 per year|0.01 yr-1|0,01/a|1 in 100|1 in 100 years|once every 100 years|1/100 años|"
        "1 cada 100 años|alle 100 Jahre|(1/100)|Rare (1/100)|0.01 (site data)|10/1,000|~0.01"
    )
    assert {way: frequency_of(hazop(way)) for way in ways.split("|")} == dict.fromkeys(
        ways.split("|"), 0.01
    )
    assert frequency_of(hazop("2 per month")) == 24
    assert frequency_of(hazop("1e-6", heading="Frequency [1/h]")) == 0.00876
    assert frequency_of(hazop("20", heading="Return period (years)")) == 0.05
    assert frequency_of(hazop("(1/10,000)", heading="Likelihood")) == 1e-4


def test_what_is_no_number_is_refused_or_left_out_but_never_guessed():
    for text in ("<0.01", "0.1-0.2", "10E-3", "-2", "0.1 or so", "1.2.3", "1½"):
        assert "cell D2" in refusal(hazop(text)), text
        reading = read(hazop(text), unreadable="skip")
        assert reading.checked().documents[0].threats[0].frequency is None
        assert ("cell D2 (row 2)", "not_a_number") in remarks(reading.report.notes)
    assert [frequency_of(hazop(text)) for text in ("", "n/a", "TBD", "often")] == [None] * 4
    assert "between 0 and 1" in refusal(hazop(safeguards="Trip", pfd="10"))
    dated = [HEADINGS.strip().split(","), ["V", "High", "A", datetime(2027, 1, 10), "B"]]  # noqa: DTZ001
    assert "turned this number into the date" in refusal(workbook({"S": dated}))


def test_a_thousand_or_one():
    assert "cell D2 (row 2): 1,000 could be 1000 or 1" in refusal(hazop("1,000"))
    assert [frequency_of(hazop("1,000"), decimal=d) for d in ("point", "comma")] == [1000, 1]
    assert [frequency_of(hazop("1.250", "Trip", pfd)) for pfd in ("0.1", "0,1")] == [1.25, 1250]
    assert "could be" in refusal(hazop("1.250", "Trip; Bund", "0.1; 0,1"))


def test_scores_are_not_frequencies():
    for heading in ("Frequency", "Likelihood", "Probability", "Likelihood (1-5)"):
        for score in ("3", "W2 - low", "Likely"):
            [threat] = documents(hazop(score, "Trip", "0.1", heading))[0].threats
            assert (threat.frequency, threat.probability) == (None, None)
    mixed = hazop("3", heading="Likelihood") + "V,Low,Leak,(1/100),Spill,,\n"
    assert [d.threats[0].frequency for d in documents(mixed)] == [None, None]
    assert frequency_of(hazop("3", heading="Frequency"), columns={"D": "frequency"}) == 3


def test_dates():
    ways = "2027-03-31|31/03/2027|3/31/27|31.03.2027|31-Mar-27|March 31st, 2027|46477|20270331"
    for way in (*ways.split("|"), "31 de marzo de 2027", "31. März 2027", "2027-03-31T00:00:00"):
        assert read_date(way) == date(2027, 3, 31), way
    register = "Risk,Next review\nFire,03/04/2027\n"
    assert "cell B2" in refusal(register) and "'dates'" in refusal(register)
    assert read(register, dates="month-first").checked().rows[0].review == date(2027, 3, 4)
    assert read(register + "Flood,13/04/2027\n").checked().rows[0].review == date(2027, 4, 3)
    assert "cell B2" in refusal(register + "Flood,13/04/2027\nHail,04/13/2027\n")
    assert "not a date" in refusal(register.replace("03/04", "31/02"))


def test_lists_of_safeguards():
    ways = ("{}; {}", "{}, {}", "{}. {}.", "{}\n{}", "1. {} 2. {}", "a) {}\nb) {}", "• {} • {}")
    for way in ways:
        assert split_list(way.format("Alarm (high, 2 bar)", "Bund")) == (
            "Alarm (high, 2 bar)",
            "Bund",
        )
    for one in ("Valve, set at 2,5 bar", "Proc. No. 4 applies", "Trip of the\npump"):
        assert len(split_list(one)) == 1
    assert split_list("Alarm, operator acts", expected=1) == ("Alarm, operator acts",)


def test_each_safeguard_gets_only_its_own_number():
    def barriers(safeguards, pfd=""):
        return outline(documents(hazop("1", safeguards, pfd))[0])[0]["Fault"][1]

    assert barriers("Alarm, Bund", "0,1, 0,01") == {"Alarm": 0.1, "Bund": 0.01}
    assert barriers("Alarm; Bund", "-; 0.01") == {"Alarm": None, "Bund": 0.01}
    assert barriers("Alarm (PFD 0.1); Bund, RRF=100") == {"Alarm": 0.1, "Bund": 0.01}
    for own in ("PFD 1 / 100", "PFD 1 in 100", "PFD 10⁻²", "PFD 1×10⁻²", "RRF 10^2", "RRF 10²"):
        assert barriers(f"Trip ({own})") == {"Trip": 0.01}, own
    assert barriers("Trip (RRF 1 000)") == {"Trip": 0.001}
    assert list(barriers("Trip PFD 0.1 - 2oo3 voting").values()) == [0.1]
    for own in ("PFD 0.01-0.1", "PFD 0.01 to 0.1", "RRF 100-1000"):
        assert "not a number" in refusal(hazop("1", f"Trip ({own})", "")), own
    assert barriers("None identified", "1") == {}
    assert "cell G2" in refusal(hazop("1", "Alarm; Bund", "0.01"))
    rows = [
        HEADINGS.strip().split(","),
        ["V", "High", "A", 1, "B", "Alarm", 0.01],
        [*[None] * 5, "Bund"],
    ]
    assert "merged across several" in refusal(workbook({"S": rows}, ["G2:G3"]))


def test_tags_and_codes():
    tags = {
        "Relief valve PSV 201": "PSV-201",
        "20-LSHH-1001A trip": "20-LSHH-1001A",
        "psv-7": "PSV-7",
    }
    tags |= dict.fromkeys(
        ("To API 520", "Bund of TK-101", "SOP-12", "Rounds on P-202", "Zone-22"), ""
    )
    assert {text: tag_in(text) for text in tags} == tags
    assert slug("Más  presión.") == slug("MAS PRESION") == "MAS-PRESION"
    distinct = ("T > 100", "T < 100", "T 100", "T -100", "x" * 50 + "1", "x" * 50 + "2")
    assert len({slug(text) for text in distinct}) == len(distinct)
    assert documents(hazop(safeguards="'=A1+1"))[0].barriers[0].name == "=A1+1"
    with pytest.raises(ValueError, match="not a date"):
        read_date("next shutdown")
