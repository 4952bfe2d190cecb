"""How often moments that are known to be feasible at an order are left undecided there."""

import random
import time
from fractions import Fraction

import exactph as ep
from tests.benchmarks import measure

KINDS = (
    "generic",
    "zeros",
    "repeated",
    "hypoexponential",
    "hyperexponential",
    "Erlang mixture",
    "many digits",
    "near a border",
)
ORDERS = range(2, 9)


def random_law(chance, order, kind, discrete):
    """Draw an APH or ADPH. Discrete rates are 1 about one time in six."""

    def rate():
        if kind == "many digits":
            return Fraction(chance.randint(10**13, 10**15), 10**15 if discrete else 10**14)
        if discrete:
            return Fraction(min(chance.randint(1, 24), 20), 20)
        return Fraction(chance.randint(1, 30), chance.randint(1, 4))

    rates = [rate() for _ in range(order)]
    weights = [Fraction(chance.randint(1, 9)) for _ in rates]
    if kind in ("repeated", "Erlang mixture"):
        rates = chance.choices(rates[: order // 2 if kind == "repeated" else 1], k=order)
    if kind in ("zeros", "Erlang mixture", "many digits", "near a border"):
        small = Fraction(1, 10 ** chance.randint(4, 9)) if kind == "near a border" else 0
        weights[1:] = [chance.choice([weight, small]) for weight in weights[1:]]
    if kind == "hypoexponential":
        weights[1:] = [0] * (order - 1)
    p, rates = [weight / sum(weights) for weight in weights], sorted(rates)
    if kind != "hyperexponential":
        return (ep.DPH if discrete else ep.PH).cf1(p, rates)
    diagonal = [[(discrete - r) * (i == j) for j in range(order)] for i, r in enumerate(rates)]
    return (ep.DPH if discrete else ep.PH)(p, diagonal)


def questions(family, seed, count):
    chance = random.Random(f"{family} {seed}")
    for place in range(count):
        order, kind = chance.choice(ORDERS), KINDS[place % len(KINDS)]
        law = random_law(chance, order, kind, family == "adph")
        yield law.moments(chance.randint(1, 2 * order + 1)), order, kind


def run(seed=0, count=400):
    for family in ("aph", "adph"):
        start, undecided = time.process_time(), 0
        for moments, order, _ in questions(family, seed, count):
            verdict = ep.match(moments, family, order)
            undecided += verdict.status == "undecided"
            assert verdict.status == "undecided" or (verdict and verdict.verify())
        each = measure.duration((time.process_time() - start) / count)
        yield measure.row(
            f"Undecided of {count} feasible {family.upper()}(n), n = 2 to 8",
            f"{undecided / count:.1%}, {each} each",
            "",
            "",
        )
