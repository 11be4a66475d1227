"""Each reader, with files to start from and the way to change them."""

import json
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import solver
from tests.fuzz import mutations, readers
from tests.solver.generate import random_bowtie
from tests.support.needs import ROOT

TAGS = [
    *("and", "or", "not", "xor", "iff", "nand", "nor", "imply", "atleast", "cardinality", "event"),
    *("constant", "float", "int", "bool", "add", "sub", "mul", "div", "neg", "pow", "exp", "log"),
    *("log10", "mod", "sqrt", "ceil", "floor", "mean", "min", "max", "tan", "acos", "cosh", "ite"),
    *("switch", "exponential", "GLM", "Weibull", "periodic-test", "histogram", "parameter"),
    *(f"{law}-deviate" for law in ("uniform", "normal", "lognormal", "gamma", "beta")),
]


@dataclass(frozen=True)
class Target:
    check: Callable
    change: Callable
    seeds: Callable

    def variations(self, seed):
        rng, seeds = random.Random(seed), self.seeds()
        while True:
            yield self._mutate(rng.choice(seeds), rng)

    def _mutate(self, content, rng):
        for _ in range(rng.choice([1, 1, 2, 4])):
            try:
                content = (self.change if rng.random() < 0.9 else mutations.text)(content, rng)
            except Exception:  # an earlier change broke the syntax
                content = mutations.text(content, rng)
        return content


def files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def json_seeds():
    return files("examples/*.json") + [json.dumps(random_bowtie(n)).encode() for n in range(12)]


def open_psa_seeds():
    ours = [solver.to_open_psa([solver.parse_document(random_bowtie(n))]) for n in range(6)]
    # Without our marks, the same models take the way of other programs' files.
    foreign = [mutations.without_attributes(xml.encode()) for xml in ours]
    ours = [xml.encode() for xml in ours[:3]]
    return files("examples/open-psa/*.xml", "tests/fuzz/seeds/*.xml") + ours + foreign


TARGETS = {
    "number": Target(
        lambda content: readers.number(content.decode(errors="replace")),
        mutations.text,
        lambda: [w.encode() for w in (*mutations.WORDS, "2.5×10⁻⁵ /yr", "Remote (1/10,000)")],
    ),
    "json": Target(partial(readers.document, "a.json"), mutations.json_file, json_seeds),
    "yaml": Target(
        partial(readers.document, "a.yaml"),
        mutations.text,
        lambda: files("registry/demo/hazards/*.yaml"),
    ),
    "open-psa": Target(
        partial(readers.document, "a.xml"), partial(mutations.xml_file, tags=TAGS), open_psa_seeds
    ),
    "csv": Target(
        partial(readers.worksheet, "a.csv"),
        mutations.csv_file,
        lambda: files("examples/worksheets/*.csv"),
    ),
    "xlsx": Target(
        partial(readers.worksheet, "a.xlsx"),
        mutations.xlsx_file,
        lambda: files("examples/worksheets/*.xlsx"),
    ),
    "register-workbook": Target(
        partial(readers.worksheet, "a.xlsx"),
        mutations.xlsx_file,
        lambda: files("tests/fuzz/seeds/register.xlsx"),
    ),
}
