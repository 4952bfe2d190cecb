"""How often a law with cycles is matched at its own order, and how fast beside BuTools."""

import random
from fractions import Fraction

import numpy as np
import sympy

import exactph as ep
from tests.benchmarks import measure

SPARSE = 0.35  # the chance that an entry is not zero


def random_chain(chance, order, density, discrete):
    """Draw a chain with a cycle, whose transform has the full order."""

    def weights(count):
        return [chance.randint(1, 99) * (chance.random() < density) for _ in range(count)]

    while True:
        alpha, rows = weights(order), [weights(order + 1) for _ in range(order)]
        if not all(map(any, [alpha, *rows])):
            continue
        matrix = [
            [
                Fraction(x, sum(row)) if discrete else Fraction(x - sum(row) * (i == j), 10)
                for j, x in enumerate(row[:-1])
            ]
            for i, row in enumerate(rows)
        ]
        try:
            law = (ep.DPH if discrete else ep.PH)([Fraction(x, sum(alpha)) for x in alpha], matrix)
        except ep.ExactPHError:  # it never ends
            continue
        if not law.is_acyclic and law._transform.order == order:
            return law


def share_row(name, verdicts):
    assert all(verdict.status != "infeasible" for verdict in verdicts)
    share = sum(map(bool, verdicts)) / len(verdicts)
    found = f"{share:.1%} of {len(verdicts)} matched"
    return measure.row(name, found)


def shares(each=5, questions=150):
    for family in ("ph", "dph"):
        chance, discrete = random.Random(family), family == "dph"
        for kind, density in (("Dense", 1), ("Sparse", SPARSE)):
            laws = [random_chain(chance, n, density, discrete) for n in [*range(4, 13)] * each]
            verdicts = [ep.match(law.moments(2 * law.order - 1), family) for law in laws]
            yield share_row(f"{kind} {family.upper()}(4) to (12), 2N-1 moments", verdicts)
        verdicts = []
        for _ in range(questions):
            order = chance.randint(2, 8)
            law = random_chain(chance, order, chance.choice([1, SPARSE]), discrete)
            verdicts.append(ep.match(law.moments(chance.randint(1, 2 * order + 1)), family, order))
        yield share_row(f"{family.upper()}(2) to (8), 1 to 2n+1 moments", verdicts)


def beside_the_peer(order=8, count=8):
    """Both start from the same law in another basis. The peer's time counts where it fails, too."""
    from line_solver.lib.thirdparty.butools.ph import PHFromME

    chance, pairs, failures = random.Random(0), [], []
    for _ in range(count):
        law = random_chain(chance, order, 1, False)
        shear = sympy.Matrix(order, order, lambda i, j: sympy.Rational(chance.randint(-9, 9), 10))
        basis = sympy.eye(order) + shear - sympy.diag(*shear * sympy.ones(order, 1))
        pairs.append(ep.ME(law.alpha * basis, basis.inv() * law.matrix * basis))

    def ours(pair):
        assert ep.canonical(pair, "ph").order == order

    def theirs(pair):
        try:
            PHFromME(*(np.matrix(part.tolist(), float) for part in (pair.alpha, pair.matrix)))
        except Exception:  # it gives up by raising
            failures.append(pair)

    times = measure.side_by_side([(ours, pairs), (theirs, pairs)])
    peer = f"PHFromME, which fails on {len(failures)} of {count}"
    return measure.faster(f"A Markovian form of a dense PH({order})", times[0], peer, times[1])


def run():
    yield beside_the_peer()
    yield from shares()
