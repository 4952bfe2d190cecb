"""The cube fit beside the "minutes" of the dissertation, and simulation beside BuTools'."""

import numpy as np
from line_solver.lib.thirdparty.butools.map import SamplesFromMAP

import exactph as ep
from tests.benchmarks import measure

SOURCE = ep.MAP.cube([0.3, 0.4, 0.3, 0.5, 0.4, 0.6], slowest=2**-16, ratio=8)


def run():
    trace = SOURCE.simulate(2**20, random_state=0)
    taken = measure.seconds(lambda given: ep.traffic.fit_cube(given, 6), [trace] * 4)
    yield measure.row("Fit the 64-state cube to 2^20 gaps", measure.duration(taken))

    process = ep.MAP.cube([0.3, 0.6], slowest=0.01, ratio=10)
    d0, d1 = map(np.matrix, process.to_numpy())
    ours, theirs = measure.side_by_side(
        [
            (lambda size: process.simulate(size, 0), [100_000] * 4),
            (lambda size: SamplesFromMAP(d0, d1, size), [100_000] * 4),
        ]
    )
    yield measure.faster("Simulate 100,000 arrivals of a MAP(4)", ours, "SamplesFromMAP", theirs)
