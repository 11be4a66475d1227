"""Monte Carlo and one-at-a-time sensitivity, as passes over one compiled diagram."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver import distributions
from solver.budget import Allowance
from solver.document import Item
from solver.engine.circuit import Floats
from solver.errors import DocumentError, Problem
from solver.fields import Distribution
from solver.figures import TOP, Diagrams, Key, compute_figures
from solver.items import inputs_first, links, own_number
from solver.language import _
from solver.model import Model
from solver.quantities import Numbers, PointValue, Quantity
from solver.result import Histogram, ResultWarning, Spread, Swing, Uncertainty
from solver.scenario import Scenario
from solver.version import SOLVER_VERSION
from solver.warnings import warning

MAX_TRIALS = 1_000_000
_MAX_SAMPLES = 50_000_000
# A batch of trials is sized to about this many node visits, so that cancel answers quickly.
_NODE_VISITS_PER_BATCH = 50_000_000
_CELLS_PER_BATCH = 2_000_000
_HISTOGRAM_BINS = 40
_TORNADO_BARS = 20
# How far the tornado moves a number that has no distribution.
_TORNADO_FACTOR = 3.0


@dataclass
class _Input:
    code: str
    key: str
    number: float
    distribution: Distribution | None

    def extremes(self) -> tuple[float, float]:
        if self.distribution:
            low, high = distributions.percentiles(self.distribution, self.number)
        else:
            low, high = sorted((self.number / _TORNADO_FACTOR, self.number * _TORNADO_FACTOR))
        if self.key == "value":
            return low, high
        return max(low, 0.0), min(high, 1.0) if self.key in {"probability", "pfd"} else high


class _DrawnNumbers(Numbers):
    """Moves what is drawn out of range to the nearest limit, and counts how often."""

    def __init__(self, scenario: Scenario, drawn: Mapping[str, Floats]) -> None:
        self.clipped: Counter[str] = Counter()
        super().__init__(scenario.document.parameters, {**scenario.set_parameters, **drawn}, np)

    def usable(self, item: Item, number: Quantity) -> Quantity:
        return self._clip(item, number, 1e100)

    def point_value(self, item: Item) -> PointValue | None:
        value = super().point_value(item)
        return value and value._replace(probability=self._clip(item, value.probability, 1.0))

    def _clip(self, item: Item, number: Quantity, highest: float) -> Quantity:
        outside = int(np.count_nonzero((number < 0) | (number > highest)))
        self.clipped[item.code] = max(self.clipped[item.code], outside)
        return np.clip(number, 0.0, highest) if outside else number


class _Trials:
    def __init__(
        self, model: Model, diagrams: Diagrams, roots: list[int], allowance: Allowance
    ) -> None:
        self._model, self._roots, self._allowance = model, roots, allowance
        self._diagram = diagrams.holding(model.plain, roots, allowance)
        cells = len(self._diagram.variables) + len(model.scenario.items)
        self._batch = max(
            2, min(_NODE_VISITS_PER_BATCH // len(self._diagram.nodes), _CELLS_PER_BATCH // cells)
        )
        self.clipped: Counter[str] = Counter()

    def run(
        self,
        count: int,
        numbers: Callable[[int, int], dict[str, Floats]],
        done: Callable[[int], None],
    ) -> Floats:
        """Frequencies by root and trial. `numbers(start, end)` gives those trials' inputs."""
        model = self._model
        frequencies = np.empty((len(self._roots), count))
        for start in range(0, count, self._batch):
            self._allowance.check()
            end = min(count, start + self._batch)
            with np.errstate(all="ignore"):
                drawn = _DrawnNumbers(model.scenario, numbers(start, end))
                weights = model.weights(model.plain, drawn)
            chances = self._diagram.evaluate_many(weights.chances, end - start, self._roots)
            frequencies[:, start:end] = chances * weights.scale * model.per_year
            self.clipped += drawn.clipped
            done(end)
        return frequencies


def run_trials(
    scenario: Scenario,
    trials: int,
    seed: int,
    allowance: Allowance,
    progress: Callable[[float], None] | None,
) -> Uncertainty:
    document = scenario.document
    most = min(MAX_TRIALS, _MAX_SAMPLES // (1 + len(document.outcomes)))
    if not 1 <= trials <= most:
        message = _("This bow-tie takes from 1 to {limit} trials.").format(limit=f"{most:,}")
        raise DocumentError([Problem("trials", message)])
    if seed < 0:
        raise DocumentError([Problem("seed", _("Must not be negative."))])
    allowance = replace(allowance, budget=replace(allowance.budget, bounds=False))
    model = Model(scenario)
    diagrams = Diagrams(model)
    figures = compute_figures(model, diagrams, allowance, marginals=False)
    roots = {TOP: model.plain.top} | {("outcome", c): r for c, r in model.plain.outcomes.items()}
    reached = {TOP, *(("outcome", path.outcome) for path in model.side.paths)}
    roots = {key: root for key, root in roots.items() if key in reached}
    points = {key: value for key in roots if (value := figures.value(key)) is not None}
    runner = _Trials(model, diagrams, [roots[key] for key in points], allowance)
    inputs = list(_inputs(model))
    uncertain = [
        (i, i.distribution, distributions.stream(seed, i.code)) for i in inputs if i.distribution
    ]

    def report(count: int) -> None:
        if progress:
            progress(count / (trials + 2 * len(inputs)))

    def draws(start: int, end: int) -> dict[str, Floats]:
        return {
            i.code: distributions.draw(d, i.number, rng, end - start) for i, d, rng in uncertain
        }

    samples = runner.run(trials, draws, report)
    if not np.isfinite(samples).all():
        message = _("Some draws leave a parameter's operation undefined. Narrow the distributions.")
        raise DocumentError([Problem("parameters", message)])
    warnings = list(_clip_warnings(runner.clipped, trials))
    if not uncertain:
        warnings.append(warning("no_distributions", []))
    tornadoes = _tornadoes(runner, inputs, lambda count: report(trials + count))
    targets: dict[Key, float | None] = {
        ("outcome", o.code): o.target_frequency for o in document.outcomes
    }
    spreads = {
        key: _spread(row, points[key] * model.per_year, targets.get(key), tornado)
        for key, row, tornado in zip(points, samples, tornadoes, strict=True)
    }
    return {
        "code": document.code,
        "solver_version": SOLVER_VERSION,
        "basis": scenario.basis,
        "trials": trials,
        "seed": seed,
        "uncertain_inputs": [entry.code for entry, _distribution, _stream in uncertain],
        "top": spreads.get(TOP),
        "outcomes": [
            {"code": o.code, "spread": spreads.get(("outcome", o.code))} for o in document.outcomes
        ],
        "warnings": warnings,
    }


def _inputs(model: Model) -> Iterator[_Input]:
    """The written numbers that the model uses. A group's come from its first member."""
    scenario = model.scenario
    items = scenario.items
    used = set(scenario.in_use)
    leaves = model.leaves.by_name.values()
    codes = [leaf.item.code for leaf in leaves if not used.isdisjoint(leaf.members or [leaf.name])]

    def parameters(code: str) -> list[str]:
        if code in scenario.numbers and code not in scenario.groups:
            return []
        return [named for _key, named, role in links(items[code]) if role == "parameter"]

    for code in inputs_first(codes, parameters):
        item = items[code]
        own = own_number(item)
        if (
            own
            and isinstance(own[1], float)
            and (code not in scenario.numbers or code in scenario.groups)
        ):
            yield _Input(code, own[0], own[1], getattr(item, "distribution", None))


def _clip_warnings(clipped: Counter[str], trials: int) -> Iterator[ResultWarning]:
    for code, count in clipped.most_common(_TORNADO_BARS):
        yield warning("clipped_draws", [code], percent=100 * count / trials)


def _tornadoes(
    runner: _Trials, inputs: list[_Input], done: Callable[[int], None]
) -> list[list[Swing]]:
    extremes = [entry.extremes() for entry in inputs]

    def one_at_a_time(start: int, end: int) -> dict[str, Floats]:
        numbers: dict[str, Floats] = {}
        for trial in range(start, end):
            entry = inputs[trial // 2]
            column = numbers.setdefault(entry.code, np.full(end - start, entry.number))
            column[trial - start] = extremes[trial // 2][trial % 2]
        return numbers

    tornadoes = []
    for row in runner.run(2 * len(inputs), one_at_a_time, done).tolist():
        swings: list[Swing] = []
        for entry, (low, high), at_low, at_high in zip(
            inputs, extremes, row[::2], row[1::2], strict=True
        ):
            kind: Literal["percentiles", "factor"] = (
                "percentiles" if entry.distribution else "factor"
            )
            if abs(at_high - at_low) > 1e-12 * at_high:
                swings.append(
                    {
                        "code": entry.code,
                        "range": kind,
                        "input_low": low,
                        "input_high": high,
                        "at_low": at_low,
                        "at_high": at_high,
                    }
                )
        swings.sort(key=lambda swing: -abs(swing["at_high"] - swing["at_low"]))
        tornadoes.append(swings[:_TORNADO_BARS])
    return tornadoes


def _spread(samples: Floats, point: float, target: float | None, tornado: list[Swing]) -> Spread:
    p05, p50, p95 = np.quantile(samples, [0.05, 0.5, 0.95]).tolist()
    above = None if target is None else float(np.mean(samples > target * (1 + 1e-12)))
    return {
        "point": point,
        "mean": float(samples.mean()),
        "standard_error": float(samples.std() / np.sqrt(len(samples))),
        "p05": p05,
        "p50": p50,
        "p95": p95,
        "histogram": _histogram(samples),
        "target_frequency": target,
        "chance_above_target": above,
        "tornado": tornado,
    }


def _histogram(samples: Floats) -> Histogram:
    positive = samples[samples > 0]
    lowest, highest = float(samples.min()), float(samples.max())
    if len(positive) and highest > 10 * positive.min():
        counts, edges = np.histogram(np.log10(positive), _HISTOGRAM_BINS)
        zeros = len(samples) - len(positive)
        return {
            "scale": "log",
            "edges": (10**edges).tolist(),
            "counts": counts.tolist(),
            "zeros": zeros,
        }
    if highest - lowest <= 1e-12 * highest:
        return {"scale": "linear", "edges": [lowest, highest], "counts": [len(samples)], "zeros": 0}
    counts, edges = np.histogram(samples, _HISTOGRAM_BINS)
    return {"scale": "linear", "edges": edges.tolist(), "counts": counts.tolist(), "zeros": 0}
