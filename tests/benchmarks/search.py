"""The fewest phases from both sides: the order found beside the least order proved.

The samples are the `.txt` files in the folder that EXACTPH_DATA names, or else synthetic.
"""

import os
import random
import time
from pathlib import Path

import exactph as ep
from exactph.files.readers import read_samples
from tests.benchmarks import measure

SAMPLERS = {
    "lognormal": lambda chance: chance.lognormvariate(0, 1),
    "Weibull": lambda chance: chance.weibullvariate(1, 2),
    "uniform": lambda chance: chance.random(),
    "bimodal": lambda chance: abs(chance.gauss(chance.choice([1, 5]), 1)),
}


def samples():
    if folder := os.environ.get("EXACTPH_DATA"):
        for path in sorted(Path(folder).glob("*.txt")):
            yield path.stem, read_samples(path)
        return
    for name, draw in SAMPLERS.items():
        chance = random.Random(1)
        yield name, [round(draw(chance), 5) for _ in range(2000)]


def run():
    for name, values in samples():
        moments = ep.Moments.from_samples(values, 7)
        for count in (5, 7):
            start = time.perf_counter()
            verdict = ep.match(moments[:count], order="any")
            seconds, ratio = time.perf_counter() - start, verdict.order / verdict.least_order
            yield measure.row(
                f"Any order, {count} moments of {name}",
                f"{verdict.order} phases in {measure.duration(seconds)}",
                f"proved least order: {verdict.least_order}",
                f"{ratio:.2f}",
            )
