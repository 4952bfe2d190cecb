"""Moment matching beside plain sympy, and beside the FLINT operations it cannot avoid."""

import math
import os
import random
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import flint
import sympy

import exactph as ep
from exactph.arithmetic.numbers.isolation import isolate
from exactph.files.readers import read_samples
from tests.benchmarks import measure


def random_cf1(order, seed):
    chance = random.Random(seed)
    rates = set()
    while len(rates) < order:
        rates.add(Fraction(chance.randint(1, 999), chance.randint(1, 99)))
    weights = [chance.randint(1, 99) for _ in range(order)]
    return ep.PH.cf1([Fraction(w, sum(weights)) for w in weights], sorted(rates))


def plain_sympy(moments):
    """The same mathematics as one would first write it."""
    order, x = (len(moments) + 1) // 2, sympy.Symbol("x")
    r = [sympy.S.One, *(m / math.factorial(k) for k, m in enumerate(moments, 1))]
    hankel = sympy.Matrix(order, order, lambda i, j: r[i + j])
    q = [1, *reversed(hankel.LUsolve(-sympy.Matrix(r[order:])))]
    rates = sorted(sympy.roots(sympy.Poly(q[::-1], x), multiple=True))
    top = sympy.Poly([sum(q[j] * r[k - j] for j in range(k + 1)) for k in range(order)][::-1], x)
    p = []
    for rate in rates:
        p.append(top.eval(rate))
        top = (top - p[-1]).quo(sympy.Poly(1 - x / rate, x))
    return p, rates


def matched(moments):
    return ep.match(moments).distribution


def proving_product(distribution):
    """Q and the series R as FLINT polynomials, built before the clock starts."""
    bottom = math.prod(
        flint.fmpq_poly([1, flint.fmpq(rate.q, rate.p)]) for rate in distribution.matrix.diagonal()
    )
    reduced = distribution.moments(2 * distribution.order - 1).reduced
    return bottom, flint.fmpq_poly([1, *(flint.fmpq(r.p, r.q) for r in reduced)])


def order_eight():
    models = [random_cf1(8, seed) for seed in range(41)]
    inputs = [list(model.moments(15)) for model in models]
    ours, theirs = measure.side_by_side([(matched, inputs), (plain_sympy, inputs)])
    assert matched(inputs[0]) == models[0] == ep.PH.cf1(*plain_sympy(inputs[0]))
    yield measure.faster("Match a rational APH(8)", ours, "plain sympy", theirs)
    loops = [[list(random_cf1(8, 100 * k + i).moments(15)) for i in range(20)] for k in range(1, 9)]
    ours, theirs = measure.side_by_side(
        [(lambda loop, f=f: list(map(f, loop)), loops) for f in (matched, plain_sympy)]
    )
    yield measure.faster("The same, in a loop of 20", ours / 20, "plain sympy", theirs / 20)


def order_hundred():
    models = [random_cf1(100, seed) for seed in range(6)]
    inputs = [list(model.moments(199)) for model in models]
    match, product, forward = measure.side_by_side(
        [
            (matched, inputs),
            (lambda pair: pair[0].mul_low(pair[1], 200), list(map(proving_product, models))),
            (lambda model: model.moments(199), [random_cf1(100, seed) for seed in range(6)]),
        ]
    )
    assert matched(inputs[0]) == models[0]
    yield measure.within("Match a rational APH(100)", match, "the proving product", product)
    yield measure.within("Its 199 moments, forward", forward, "the match", match)
    _, peak = measure.in_fresh_process(
        "from tests.benchmarks.matching import *\nassert matched(random_cf1(100, 0).moments(199))"
    )
    yield measure.memory("Both, peak memory", peak)


def irrational_fifty():
    inputs = [[math.factorial(2 * k) for k in range(1, 100)] for _ in range(12)]
    bottom = ep.match(inputs[1]).distribution.matrix[0, 1].poly.all_coeffs()[::-1]
    polynomials = [flint.fmpz_poly([int(c) for c in bottom]) for _ in inputs]

    def decided(moments):
        isolate.cache_clear()
        assert ep.match(moments).status == "feasible"

    ours, theirs = measure.side_by_side(
        [(decided, inputs), (flint.fmpz_poly.complex_roots, polynomials)]
    )
    yield measure.within("Decide m_k = (2k)! at N = 50", ours, "FLINT's root isolation", theirs)


def file_moments(path):
    return ep.Moments.from_samples(read_samples(path), 5)


def million_samples():
    chance, results = random.Random(0), []
    with tempfile.TemporaryDirectory() as folder:
        for size in (100_000, 1_000_000):
            path = Path(folder, f"{size}.txt")
            path.write_text("".join(f"{chance.lognormvariate(0, 1)!r}\n" for _ in range(size)))
            time = min(measure.once(file_moments, path) for _ in range(3))
            code = f"from {__name__} import file_moments\nfile_moments({str(path)!r})"
            results.append((time, measure.in_fresh_process(code)[1]))
    (small, small_peak), (large, large_peak) = results
    yield measure.within("Five moments of a million samples in a file", large, "100,000", small)
    yield measure.memory("The same, peak memory", large_peak, f"100,000: {small_peak:.0f} MB")


def start_up():
    shown = "from exactph.cli.application import run\nrun(['--help'])"
    ours, theirs = measure.side_by_side(
        [(measure.in_fresh_process, [code] * 6) for code in (shown, "import sympy")]
    )
    yield measure.within("`exactph --help`", ours, "importing sympy", theirs)


def small_match():
    """Whole processes, with bytecode kept as in an installed package."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}

        def python(words):
            command = [sys.executable, *words]
            subprocess.run(command, env=environment, capture_output=True, check=True)

        match = ["-m", "exactph", "match", "1", "42/25", "61614/15625"]
        ours, theirs = measure.side_by_side(
            [(python, [words] * 12) for words in (match, ["-c", "import sympy"])]
        )
    yield measure.within("`exactph match`, whole command", ours, "importing sympy", theirs)


def run():
    for benchmark in (order_eight, order_hundred, irrational_fifty, million_samples, start_up):
        yield from benchmark()
    yield from small_match()
