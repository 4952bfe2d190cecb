"""The search for few phases, beside the Erlang mixture that it starts from.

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
# The most phases wanted for 5 and for 7 moments. For other samples, the Erlang mixture's.
TARGETS = {
    "dec_pkt_1_udp_first100k": {5: 6, 7: 18},
    "azpro_los_days": {5: 7, 7: 23},
    "bcpaug89_mapfit_1000": {5: 9, 7: 67},
    "danish_fire": {5: 14, 7: 98},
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
            mixture = ep.match(moments[:count], order="any", budget=0).distribution.order
            start = time.perf_counter()
            verdict = ep.match(moments[:count], order="any")
            order, seconds = verdict.distribution.order, time.perf_counter() - start
            most = TARGETS.get(name, {}).get(count, mixture)
            yield measure.row(
                f"Any order, {count} moments of {name}",
                f"{order} phases in {measure.duration(seconds)}",
                f"Erlang mixture: {mixture} phases",
                f"{mixture / order:.1f}x fewer",
                f"{most} phases in 60 s",
                order <= most and seconds <= 60 and verdict.verify(),
            )
