"""The search with many exact moments: no more phases than the law that they come from."""

import random
import time
from fractions import Fraction

import exactph as ep
from tests.benchmarks import measure


def number(chance, decades, digits):
    """A rational up to 1, uniform in its logarithm."""
    return Fraction(f"{10 ** -chance.uniform(0, decades):.{digits - 1}e}")


def style(chance):
    return chance.choice([0.5, 1, 2, 4]), chance.choice([2, 3, 17])


def coxian(chance, order, kind=ep.PH):
    decades, digits = style(chance)
    rates = [number(chance, decades, digits) for _ in range(order)]
    leaving = chance.choice([1, 0.3, 0.05])
    weights, rest = [], Fraction(1)
    for _ in range(order - 1):
        weights.append(rest * Fraction(f"{leaving * chance.uniform(0.01, 0.9):.{digits - 1}e}"))
        rest -= weights[-1]
    return in_series(kind, [rest, *weights[::-1]], rates, breaks=())


def hyper_erlang(chance, order, kind=ep.PH):
    decades, digits = style(chance)
    starts = [0, *sorted(chance.sample(range(1, order), chance.randint(1, 9)))]
    shares = {start: number(chance, 1, digits) for start in starts}
    rates = []
    for place in range(order):
        rates.append(number(chance, decades, digits) if place in shares else rates[-1])
    alpha = [shares.get(place, 0) / sum(shares.values()) for place in range(order)]
    return in_series(kind, alpha, rates, breaks=starts)


def in_series(kind, alpha, rates, breaks):
    matrix = [[0] * len(rates) for _ in rates]
    for place, rate in enumerate(rates):
        matrix[place][place] = (kind is ep.DPH) - rate
        if place + 1 < len(rates) and place + 1 not in breaks:
            matrix[place][place + 1] = rate
    return kind(alpha, matrix)


def outcome(law, count, order):
    """Whether a proved match has no more phases than the law, and the seconds that it took."""
    moments = law.moments(count)
    start = time.process_time()
    verdict = ep.match(moments, family="adph" if law.discrete else "aph", order=order)
    seconds = time.process_time() - start
    is_short = verdict.status == "feasible" and verdict.distribution.order <= law.order
    return is_short and verdict.verify(), seconds


def run(rounds=1, seed=1000):
    chance = random.Random(seed)
    for draw, name in ((coxian, "Coxian"), (hyper_erlang, "hyper-Erlang")):
        for count, kind, limited, orders in (
            (20, ep.PH, 0, (12, 20, 50, 100)),
            (20, ep.PH, 1, (15, 30)),
            (20, ep.DPH, 0, (20,)),
        ):
            laws = [draw(chance, order, kind) for order in orders * rounds]
            results = [outcome(law, count, law.order if limited else "any") for law in laws]
            short, times = zip(*results, strict=True)
            yield measure.row(
                f"{count} moments of {'discrete ' * (kind is ep.DPH)}{name} laws, "
                + ("at their order" if limited else "any order"),
                f"{sum(short)} of {len(laws)} within the law's phases",
                f"median {measure.duration(sorted(times)[len(times) // 2])}",
                f"longest {measure.duration(max(times))}",
            )
