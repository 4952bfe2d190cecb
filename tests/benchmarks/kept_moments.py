"""Fits that keep three moments, beside the free fit of the same method and order."""

from functools import partial

import numpy as np

import exactph as ep
from tests.benchmarks import measure
from tests.benchmarks.search import samples

FITS = [("hyper_erlang", 10), ("hyper_erlang", 20), ("cf1", 10)]


def run():
    for name, values in samples():
        values = np.array([float(value) for value in values])
        for method, order in FITS:
            free = partial(ep.fit, values, method, order)
            kept = partial(free, moments=3)
            ours, theirs = measure.side_by_side([(kept, range(4)), (free, range(4))])
            loss = (free(0).log_likelihood - kept(0).log_likelihood) / len(values)
            title = f"{name}, {method}({order}): loses {loss:.4f}"
            yield measure.within(title, ours, "the free fit", theirs)
