"""The APH at an irrational end of the last moment's set.

No ball shows that a probability is zero or that two rates are equal, and a separation bound would
take far too many bits. The reason why the set ends there shows it.
"""

from flint import arb_poly, fmpq_poly
from sympy import Expr, S

from exactph.arithmetic.algebra.cells import cuts
from exactph.arithmetic.algebra.expansions import NewtonCoefficients, summing_to, with_radicals
from exactph.arithmetic.algebra.polynomials import Polynomial
from exactph.arithmetic.algebra.roots import RealRoots, exact_root
from exactph.arithmetic.numbers.balls import precisions, working_precision
from exactph.arithmetic.numbers.domains import to_sympy_all
from exactph.arithmetic.numbers.isolation import Located, RealRoot, locate
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.signs import ascending, sign
from exactph.distributions.continuous import PH
from exactph.matching.next_moment.acyclic_pencil import EXACT_ORDER, AcyclicPencil, gap_points
from exactph.matching.next_moment.crossings import Line


def end_witness(pencil: AcyclicPencil, value: Expr) -> PH | None:
    """Return the member at `value`, if that is a double rate or a change of sign of some p_i."""
    roots = pencil.critical if pencil.order <= EXACT_ORDER else pencil.coarse
    for k, x in enumerate(roots):
        if isinstance(x, RealRoot) and value in (exact_root(x), with_radicals(exact_root(x))):
            sides = gap_points(roots)[k : k + 2]
            real = [side for side in sides if pencil.has_rates[pencil.gap_of(side)]]
            if len(real) == 1 and pencil.has_one_double_rate(x):
                return _member(pencil, x, _with_double_rate(pencil.bottom, x), set())
            if len(real) == 2 and not pencil.is_coarse(x):
                pairs = zip(*(pencil.form_at(side).probabilities for side in sides), strict=True)
                zeros = {i for i, (p, q) in enumerate(pairs) if sign(p) * sign(q) <= 0}
                return _member(pencil, x, RealRoots(_at(pencil.bottom, x)).members(), zeros)
    return None


def _member(pencil: AcyclicPencil, x: RealRoot, rates: list[Expr], zeros: set[int]) -> PH | None:
    top = _at(pencil.top, x)
    found = NewtonCoefficients(top, tuple(rates)).members()
    alpha = [S.Zero if i in zeros or i >= len(top) else p for i, p in enumerate(found)]
    if any(sign(p) < 0 for p in alpha):
        return None
    return PH.cf1(summing_to(alpha, S.One), rates)


def _at(line: Line, x: RealRoot) -> Polynomial:
    root = exact_root(x)
    return tuple(
        from_fmpq(line.start[k]) + from_fmpq(line.step[k]) * root for k in range(line.degree() + 1)
    )


def _with_double_rate(bottom: Line, x: RealRoot) -> list[Expr]:
    """Divide the double root out of Q, and find the others, which are simple."""
    double, rest = exact_root(_double_root(bottom, x)), list(_at(bottom, x))
    for _ in range(2):
        rest.pop()
        for k in range(1, len(rest)):
            rest[k] += rest[k - 1] / double
    return sorted([double, double, *RealRoots(to_sympy_all(rest)).members()], key=ascending)


def _double_root(bottom: Line, x: RealRoot) -> Located:
    """Return the one root of Q at x that is also a root of the pencil's Wronskian."""
    start, step = bottom
    left = cuts([start * step.derivative() - start.derivative() * step])
    for bits in precisions(128):
        with working_precision(bits):
            q = _balls(start) + _balls(step) * x.enclosure(bits)
            left = [root for root in left if q(locate(root, bits)).contains(0)]
        if len(left) == 1:
            break
    return left[0]


def _balls(polynomial: fmpq_poly) -> arb_poly:
    return arb_poly(polynomial.coeffs())
