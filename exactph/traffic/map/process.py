"""The Markovian arrival process."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, Self

from sympy import Expr, S

from exactph.aliases import MatrixLike, NumberLike, VectorLike
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import equal, is_zero, known_sign, rounded
from exactph.arithmetic.text.display import brief, latex_number, literal
from exactph.arithmetic.text.intake import exact as exact_number
from exactph.distributions.continuous import PH
from exactph.distributions.representation.checks import check_positive
from exactph.distributions.representation.mending import Mending, mended
from exactph.distributions.representation.pair import total
from exactph.distributions.representation.reading import read_line, read_rows, read_vector
from exactph.distributions.sampling import RandomSource, random_generator
from exactph.errors import ArgumentError, RepresentationError
from exactph.limits import DENSE_PHASES, DRAWS, Limit
from exactph.traffic.map.counts import Counts
from exactph.traffic.map.gaps import Gaps
from exactph.traffic.map.matrices import (
    Rows,
    added,
    balanced,
    checked,
    dense,
    kronecker_sum,
    read_matrices,
)

if TYPE_CHECKING:
    from exactph.traffic.trace import Trace

_SHOWN_ORDER = 8
_DIMENSIONS = Limit(10, "dimensions")


class MAP(Gaps, Counts):
    """A Markov chain whose transitions in `d1` are arrivals, and those in `d0` are not. Immutable.

    Parameters
    ----------
    d0, d1 : matrix
        The rates of the transitions without and with an arrival. Their sum is the generator of an
        irreducible chain.
    tolerance : number, optional
        Mends entries that were rounded, as for `PH`.

    Raises
    ------
    ExactPHError
        If the matrices are not those of a MAP. The message names the entry or the row.

    Notes
    -----
    The statistics hold in equilibrium. Their floats are rounded from balls, so they are accurate
    for any window up to 1e300 stays in a phase.

    Examples
    --------
    >>> traffic = MAP.ipp(rate=3, on_to_off=1, off_to_on=2)
    >>> traffic.rate(), traffic.interarrival().scv(), traffic.autocorrelation(1)
    (2, 5/3, 0)
    """

    def __init__(
        self, d0: MatrixLike, d1: MatrixLike, *, tolerance: NumberLike | None = None
    ) -> None:
        given = read_matrices(d0, d1)
        hidden, visible = mended(lambda mending: checked(*balanced(*given, mending)), tolerance)
        vars(self).update(_d0=hidden, _d1=visible)

    @classmethod
    def _of(cls, d0: Sequence[Mapping[int, Expr]], d1: Sequence[Mapping[int, Expr]]) -> Self:
        process = object.__new__(cls)
        hidden, visible = checked(d0, d1)
        vars(process).update(_d0=hidden, _d1=visible)
        return process

    @classmethod
    def poisson(cls, rate: NumberLike) -> Self:
        """Build a Poisson process.

        Parameters
        ----------
        rate : number
            The arrival rate, above 0.

        Returns
        -------
        MAP
            Of order 1.

        Raises
        ------
        ExactPHError
            If the rate is not above 0.

        Examples
        --------
        >>> MAP.poisson(2)
        MAP([[-2]], [[2]])
        """
        return cls.renewal(PH.exponential(rate))

    @classmethod
    def renewal(cls, interarrival: PH) -> Self:
        """Build a process whose times between arrivals are independent.

        Parameters
        ----------
        interarrival : PH
            The law of those times.

        Returns
        -------
        MAP
            Phases that are never entered are dropped.

        Raises
        ------
        ExactPHError
            If the law is not a `PH`, or has mass at zero.

        Examples
        --------
        >>> MAP.renewal(PH([1, 0], [[-2, 2], [0, -2]]))
        MAP([[-2, 2], [0, -2]], [[0, 0], [2, 0]])
        """
        if not isinstance(interarrival, PH):
            raise ArgumentError(f"a PH is needed, not {type(interarrival).__name__}")
        if not is_zero(interarrival.mass_at_zero):
            raise RepresentationError(
                "mass at zero would make arrivals coincide, which a MAP's do not"
            )
        pair = interarrival._pair.visited
        DENSE_PHASES.check(pair.order, "the order")
        starts = {j: a for j, a in enumerate(pair.alpha) if a is not S.Zero}
        return cls._of(
            pair.rows, [{j: to_sympy(t * a) for j, a in starts.items()} for t in pair.exits]
        )

    @classmethod
    def mmpp(
        cls, generator: MatrixLike, rates: VectorLike, *, tolerance: NumberLike | None = None
    ) -> Self:
        """Build a Markov-modulated Poisson process (MMPP).

        Parameters
        ----------
        generator : matrix
            The generator of an irreducible Markov chain.
        rates : sequence of numbers
            The arrival rate while the chain is in each state.
        tolerance : number, optional
            Mends entries that were rounded, as for `PH`.

        Returns
        -------
        MAP
            Its `d1` is diagonal.

        Raises
        ------
        ExactPHError
            If a rate is negative, all are 0, or the generator is not as described.

        Examples
        --------
        >>> MAP.mmpp([[-1, 1], [1, -1]], [1, 5]).rate()
        3
        """
        given = read_line(rates, "rates")
        lines = read_rows(generator, DENSE_PHASES.check(len(given), "the order"), "generator")

        def build(mending: Mending) -> tuple[Rows, Rows]:
            levels = mending.rates(given)
            for i, level in enumerate(levels):
                if known_sign(level) == -1:
                    raise RepresentationError(
                        f"rates[{i}] is {brief(level)}; it cannot be negative"
                    )
            rows = [
                mending.row(line, S.Zero, f"row {i} of generator", diagonal=i, closed=True)
                for i, line in enumerate(lines)
            ]
            d0 = added(rows, [{i: -rate} for i, rate in enumerate(levels)])
            return checked(d0, [{i: rate} for i, rate in enumerate(levels)])

        return cls._of(*mended(build, tolerance))

    @classmethod
    def ipp(cls, rate: NumberLike, on_to_off: NumberLike, off_to_on: NumberLike) -> Self:
        """Build an interrupted Poisson process (IPP), which is switched off and on.

        Parameters
        ----------
        rate : number
            The arrival rate while it is on.
        on_to_off, off_to_on : number
            The rates of switching.

        Returns
        -------
        MAP
            Of order 2. Phase 0 is on.

        Raises
        ------
        ExactPHError
            If a rate is not above 0.

        Examples
        --------
        >>> MAP.ipp(3, 1, 2)
        MAP([[-4, 1], [2, -2]], [[3, 0], [0, 0]])
        """
        level, off, on = _positive(rate=rate, on_to_off=on_to_off, off_to_on=off_to_on)
        return cls.mmpp([[-off, off], [on, -on]], [level, 0])

    @classmethod
    def cube(
        cls, variability: VectorLike, slowest: NumberLike, ratio: NumberLike, rate: NumberLike = 1
    ) -> Self:
        """Build the MMPP on a cube, which varies on one time scale for each dimension.

        Parameters
        ----------
        variability : sequence of numbers
            At most 10 values a_i from 0 to 1. Bit i of the phase multiplies the arrival rate by 1 +
            a_i while it is set, and else by 1 - a_i.
        slowest, ratio : number
            Bit i flips at the rate slowest * ratio^i.
        rate : number
            The mean arrival rate.

        Returns
        -------
        MAP
            Of order 2^n, for n variabilities.

        Raises
        ------
        ExactPHError
            If a variability is out of range, or another argument is not above 0.

        Examples
        --------
        >>> MAP.cube(["1/2", "1/2"], slowest=1, ratio=10).d1.diagonal()
        Matrix([[1/4, 3/4, 3/4, 9/4]])
        """
        variabilities = read_vector(variability, "variability")
        _DIMENSIONS.check(len(variabilities), "the length of variability")
        first, factor, mean = _positive(slowest=slowest, ratio=ratio, rate=rate)
        levels = [mean]
        for i, a in enumerate(variabilities):
            if known_sign(a) == -1 or known_sign(a - 1) == 1:
                raise ArgumentError(f"variability[{i}] is {brief(a)}; it must be from 0 to 1")
            levels = [to_sympy(level * side) for side in (1 - a, 1 + a) for level in levels]
        flips = to_sympy_all(first * factor**i for i in range(len(variabilities)))
        d0 = [
            {phase ^ 1 << i: flip for i, flip in enumerate(flips)}
            | {phase: -total([*flips, level])}
            for phase, level in enumerate(levels)
        ]
        return cls._of(d0, [{phase: level} for phase, level in enumerate(levels)])

    def __add__(self, other: "MAP | Literal[0]") -> "MAP":
        """Superpose two independent processes."""
        if not isinstance(other, MAP):
            return self if isinstance(other, int) and other == 0 else NotImplemented
        DENSE_PHASES.check(self.order * other.order, "the order of the superposition")
        return MAP._of(kronecker_sum(self._d0, other._d0), kronecker_sum(self._d1, other._d1))

    __radd__ = __add__

    def simulate(self, size: int, random_state: RandomSource = None) -> "Trace":
        """Draw a trace of arrivals.

        Parameters
        ----------
        size : int
            The number of arrivals.
        random_state : int or numpy.random.Generator, optional
            Makes the draw repeatable.

        Returns
        -------
        Trace
            Its gaps are stationary from the first.

        Raises
        ------
        ExactPHError
            If the size or the seed is invalid, or the draw would take over 1e10 transitions.

        Examples
        --------
        >>> len(MAP.poisson(2).simulate(100, random_state=0))
        100
        """
        import numpy as np

        from exactph.traffic.map.simulation import simulated_gaps
        from exactph.traffic.trace import Trace

        batches = simulated_gaps(self, DRAWS.check(size, "size"), random_generator(random_state))
        return Trace(np.concatenate(list(batches)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a MAP cannot be changed; build a new one")

    def __reduce__(self) -> tuple[Callable[[Rows, Rows], Self], tuple[Rows, Rows]]:
        return type(self)._of, (self._d0, self._d1)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MAP):
            return NotImplemented
        return self.order == other.order and all(
            a.keys() == b.keys() and all(equal(a[j], b[j]) for j in a)
            for a, b in zip(self._d0 + self._d1, other._d0 + other._d1, strict=True)
        )

    def __hash__(self) -> int:
        return hash((self.order, *(rounded(value, 8) for value in self._d0[0].values())))

    def __repr__(self) -> str:
        if self.order > _SHOWN_ORDER:
            return f"<MAP of order {self.order:,}>"
        d0, d1 = (
            ", ".join(f"[{', '.join(map(literal, row))}]" for row in dense(rows))
            for rows in (self._d0, self._d1)
        )
        return f"MAP([{d0}], [{d1}])"

    def _repr_latex_(self) -> str:
        if self.order > _SHOWN_ORDER:
            return rf"$\mathrm{{MAP}} \text{{ of order {self.order}}}$"
        d0, d1 = (
            r" \\ ".join(" & ".join(map(latex_number, row)) for row in dense(rows))
            for rows in (self._d0, self._d1)
        )
        return (
            rf"$\mathrm{{MAP}}\left(\begin{{bmatrix}}{d0}\end{{bmatrix}},\ "
            rf"\begin{{bmatrix}}{d1}\end{{bmatrix}}\right)$"
        )


def _positive(**given: NumberLike) -> list[Expr]:
    values = {name: exact_number(value, name) for name, value in given.items()}
    for name, value in values.items():
        check_positive(value, name)
    return list(values.values())
