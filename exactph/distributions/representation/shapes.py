"""The pairs behind the named families."""

from collections.abc import Sequence

from sympy import Expr, S

from exactph.distributions.representation.pair import Representation


def first_phase(order: int, probability: Expr = S.One) -> list[Expr]:
    return [probability] + [S.Zero] * (order - 1)


def parallel_erlangs(
    weights: Sequence[Expr], lengths: Sequence[int], rates: Sequence[Expr]
) -> Representation:
    alpha: list[Expr] = []
    rows: list[dict[int, Expr]] = []
    for weight, length, rate in zip(weights, lengths, rates, strict=True):
        alpha += first_phase(length, weight)
        leaving, last = -rate, len(alpha) - 1
        rows += [{i: leaving, i + 1: rate} for i in range(len(rows), last)]
        rows.append({last: leaving})
    return Representation(tuple(alpha), tuple(rows))


def coxian(rates: Sequence[Expr], onward: Sequence[Expr]) -> Representation:
    chances = [*onward, S.Zero]
    rows = [{i: -rate, i + 1: rate * chances[i]} for i, rate in enumerate(rates)]
    return Representation.of(first_phase(len(rates)), rows)
