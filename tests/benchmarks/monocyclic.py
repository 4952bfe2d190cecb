"""The exact monocyclic form beside the float one of BuTools, as ported in line-solver."""

import contextlib
import io
import random
import statistics
import warnings

import numpy as np
from line_solver.lib.thirdparty.butools.ph.monocyclic import MonocyclicPHFromME
from sympy import Rational

import exactph as ep
from tests.benchmarks import measure
from tests.realization.test_monocyclic import RING, dense, floats, wave

PEER = "MonocyclicPHFromME"
COUNT = 7


def exact_form(law):
    return ep.canonical(law, "monocyclic").distribution


def float_form(pair):
    """Return the peer's pair, or the error that it raises. It may take as many phases as we."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        try:
            return MonocyclicPHFromME(*map(np.matrix, pair), maxSize=2000)
        except Exception as error:
            return error


def fault(law, found):
    """Say what is wrong with the peer's answer, allowing it an error of 1e-6."""
    if isinstance(found, Exception):
        return f"raises {type(found).__name__}"
    alpha, matrix = map(np.asarray, found)
    if min(alpha.real.min(), (matrix - np.diag(np.diag(matrix))).real.min()) < -1e-6:
        return "a negative entry"
    vector = np.ones(len(matrix))
    for k, moment in enumerate(law.moments(5), 1):
        vector = k * np.linalg.solve(-matrix, vector)
        if not abs(alpha.ravel() @ vector / float(moment) - 1) < 1e-6:
            return "other moments"
    return None


def families():
    chance = random.Random(0)

    def near(value):
        return value * Rational(chance.randint(950, 1050), 1000)

    for order in (4, 8, 12):
        yield f"dense PH({order})", [dense(order, seed) for seed in range(COUNT)]
    yield "ME(3) with a long block", [wave(1, 2, near(6)) for _ in range(COUNT)]
    yield "ME(3) that needs a tail", [wave(near(3) / 2, 20, 80) for _ in range(COUNT)]
    rings = [ep.PH(RING.alpha, RING.matrix * near(1)) for _ in range(COUNT)]
    yield "repeated complex rates", [ring + ring for ring in rings]
    late = [wave(1, 3, near(2)) + ep.PH.erlang(3, 5) for _ in range(COUNT)]
    yield "a zero of order 3 at 0", late


def run():
    for name, laws in families():
        pairs = [floats(law) for law in laws]
        ours, theirs = measure.side_by_side([(exact_form, laws), (float_form, pairs)])
        yield measure.faster(f"Monocyclic form, {name}", ours, PEER, theirs)
        verdicts = [ep.canonical(law, "monocyclic") for law in laws]
        orders = [verdict.order for verdict in verdicts if verdict and verdict.verify()]
        answers = list(map(float_form, pairs))
        faults = list(map(fault, laws, answers))
        sizes = [len(found[1]) for found, wrong in zip(answers, faults, strict=True) if not wrong]
        beside = "; ".join([f"{PEER}: {tally(sizes)}", *sorted(set(filter(None, faults)))])
        yield measure.row(f"Right forms, {name}", tally(orders), beside, "")


def tally(orders):
    median = f", median order {statistics.median_low(orders)}" if orders else ""
    return f"{len(orders)} of {COUNT}{median}"
