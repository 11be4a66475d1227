import math
import random
import re

from django.utils.html import strip_tags

from registry.formatting.amounts import UNKNOWN, Amount, format_amount, total
from registry.formatting.numbers import format_duration, format_money, format_number
from registry.templatetags.decisions import money_at_least

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ",")
# Rounding may ignore the noise of floating point, and no more.
NOISE = 1 + 1e-11


def numbers_in(text):
    return [float(n) for n in re.findall(r"\d[\d.e-]*", text.translate(PLAIN).replace("×10", "e"))]


def test_a_written_sum_encloses_the_truth_and_says_what_kind_of_figure_it_is():
    rng, seen = random.Random(7), set()
    for _ in range(1500):
        scale = 10 ** rng.uniform(-12, 9)
        truths = [scale * rng.random() for _ in range(rng.randint(1, 3))]
        parts = [
            rng.choice([Amount(t, t), Amount(t / wide, t * wide), Amount(t, math.inf), UNKNOWN])
            for t in truths
            for wide in [1 + 10 ** rng.uniform(-9, 1)]
        ]
        amount, truth = total(parts), sum(truths)
        assert Amount.from_data(amount.data()) == amount
        write, brief = rng.choice([format_number, format_money]), rng.random() < 0.5
        text = format_amount(amount, write, brief=brief)
        shown = numbers_in(text)
        seen.add(kind := re.match(r"[a-z ]*", text)[0].strip())
        if all(part == UNKNOWN for part in parts):
            assert text == "not known"
        elif any(part.upper == math.inf for part in parts):
            assert kind == "at least" and amount.lower / 1.11 < shown[0] <= amount.lower * NOISE
        elif all(part.lower == part.upper for part in parts):
            assert kind == "" and math.isclose(shown[0], truth, rel_tol=0.05)
        else:
            assert kind == ("at most" if brief else "between")
            assert amount.upper / NOISE <= shown[-1] < amount.upper * 1.11
            assert brief or shown[0] <= amount.lower * NOISE
    assert seen == {"", "at least", "at most", "between", "not known"}


def test_noise_does_not_move_a_bound():
    assert format_amount(Amount(0.7 + 0.1, math.inf), format_number) == "at least 0.8"
    assert format_amount(Amount(0, 0.1 + 0.2), format_number, brief=True) == "at most 0.3"


def test_partial_money_is_rounded_down_to_the_cent():
    assert strip_tags(money_at_least(1336.999, "", True)) == "at least 1,336.99"
    assert strip_tags(money_at_least(1336.999, "", False)) == "1,337"


def test_a_duration_is_rounded_towards_its_limit():
    hours = (0.505, 5.5, 100.5, 800.5)
    assert [format_duration(h) for h in hours] == ["30 min", "5 h", "4 days and 4 h", "33 days"]
    longer = [format_duration(h, up=True) for h in hours]
    assert longer == ["31 min", "6 h", "4 days and 5 h", "34 days"]
