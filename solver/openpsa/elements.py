"""Makes MEF elements, in the forms that SCRAM accepts."""

from collections.abc import Sequence

from lxml import etree

from solver.openpsa.markup import Element

Expression = Element | float

# Below this, the closed form of the mean unavailability loses digits and its series does not.
_SERIES_LIMIT = 0.01
_NEARLY_ZERO = 1e-300


def node(tag: str, *children: Expression, **keys: str) -> Element:
    element = etree.Element(tag, {key.replace("_", "-"): value for key, value in keys.items()})
    for child in children:
        if isinstance(child, int | float):
            child = etree.Element("float", value=repr(float(child)))
        elif child.getparent() is not None:
            child = child.__copy__()
        element.append(child)
    return element


def labelled(tag: str, name: str, label: str, *children: Expression, **keys: str) -> Element:
    element = node(tag, *children, name=name, **keys)
    if label != name:
        element.insert(0, etree.Element("label"))
        element[0].text = " ".join(label.split())
    return element


def joined(tag: str, parts: Sequence[Element]) -> Element:
    """SCRAM refuses a single argument."""
    return parts[0] if len(parts) == 1 else node(tag, *parts)


def connected(connective: str, parts: Sequence[Element]) -> Element:
    """`and` or `or`. SCRAM refuses the same event twice."""
    return joined(connective, list({part.get("name", part): part for part in parts}.values()))


def clamped(expression: Element, ceiling: float | None = 1.0) -> Element:
    """SCRAM refuses a deviate whose tails leave the range, where we cut them off."""
    floored = node("max", 0.0, expression)
    return floored if ceiling is None else node("min", ceiling, floored)


def ratio(part: Element, whole: Element) -> Element:
    """0 where both are 0."""
    return node("div", part, node("max", _NEARLY_ZERO, whole))


def expm1(x: Expression) -> Element:
    """tanh(x/2)·(exp(x) + 1), which keeps its digits near 0."""
    return node("mul", node("tanh", node("div", x, 2.0)), node("add", node("exp", x), 1.0))


def mean_unavailability(rate: Element, interval: Element) -> Element:
    """MEF's periodic-test is the value at an instant, so the mean is spelt out."""
    x = node("mul", rate, interval)
    series: Expression = 1 / 120
    for coefficient in (1 / 24, 1 / 6, 1 / 2):
        series = node("sub", coefficient, node("mul", x, series))
    closed = node("sub", 1.0, ratio(node("exponential", rate, interval), x))
    return clamped(node("ite", node("lt", x, _SERIES_LIMIT), node("mul", x, series), closed))


def repairable(rate: Element, repair: Element) -> Element:
    down = node("mul", rate, repair)
    return node("div", down, node("add", 1.0, down))


def voted_channels(voting: str, numbers: dict[str, Expression]) -> Element:
    """IEC 61508-6, as in `solver.quantities`."""
    undetected, interval = numbers["undetected_rate"], numbers["test_interval_hours"]
    detected, repair = numbers.get("detected_rate", 0.0), numbers.get("repair_hours", 0.0)
    beta, beta_detected = numbers.get("beta", 0.0), numbers.get("beta_detected", 0.0)
    dangerous = node("add", undetected, detected)

    def down(divisor: float) -> Element:
        unnoticed = node("mul", undetected, node("div", interval, divisor))
        return node("add", unnoticed, node("mul", dangerous, repair))

    if voting in {"1oo1", "2oo2"}:
        return down(2) if voting == "1oo1" else node("mul", 2.0, down(2))
    independent = node(
        "add",
        node("mul", node("sub", 1.0, beta_detected), detected),
        node("mul", node("sub", 1.0, beta), undetected),
    )
    share = node("min", 1.0, ratio(independent, dangerous))
    return node(
        "add",
        node("mul", 2.0 if voting == "1oo2" else 6.0, share, share, down(2), down(3)),
        node("mul", beta_detected, detected, repair),
        node("mul", beta, undetected, node("add", node("div", interval, 2.0), repair)),
    )
