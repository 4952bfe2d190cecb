"""All the probabilities of a discrete chain that never stays in a phase or returns to one."""

from flint import fmpq, fmpq_poly

from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.distributions.representation.pair import Representation

# A generating function z^k p(z), as k and p, so that a step along a line costs nothing.
_Shifted = tuple[int, fmpq_poly]


def finite_pmf(pair: Representation) -> list[fmpq]:
    """Return P(X = 0), P(X = 1), ... for a rational pair, by back-substituting the pgf."""
    alpha, rows = pair.numbers()
    from_phase: dict[int, _Shifted] = {}

    def mixed(ending: fmpq, chances: dict[int, fmpq]) -> _Shifted:
        terms = [(from_phase[j], p) for j, p in chances.items() if p]
        onward = [(k, pgf if p == 1 else p * pgf) for (k, pgf), p in terms]
        return _sum([(0, fmpq_poly([ending]))] * bool(ending) + onward)

    for i in pair.acyclic_order or ():
        k, pgf = mixed(to_fmpq(pair.exits[i]), {j: p for j, p in rows[i].items() if j != i})
        from_phase[i] = k + 1, pgf
    k, pgf = mixed(to_fmpq(pair.mass_at_zero), dict(enumerate(alpha)))
    return list(pgf.left_shift(k).coeffs())


def _sum(terms: list[_Shifted]) -> _Shifted:
    if len(terms) == 1:
        return terms[0]
    (j, first), (k, second) = _sum(terms[: len(terms) // 2]), _sum(terms[len(terms) // 2 :])
    least = min(j, k)
    return least, first.left_shift(j - least) + second.left_shift(k - least)
