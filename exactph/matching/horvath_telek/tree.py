"""Moment matching by splitting off one phase at a time, with every step on show.

The recursion is that of Horváth and Telek, "Matching more than three moments with acyclic phase
type distributions", section 3. `match` takes another route, so each checks the other.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from sympy import Expr, S

from exactph.aliases import VectorLike
from exactph.arithmetic.algebra.expansions import summing_to
from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.roots import complex_pair_text
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.signs import is_zero, sign
from exactph.arithmetic.text.display import DEFAULT_DIGITS, brief, counted
from exactph.distributions.continuous import PH
from exactph.distributions.representation.construction import Construction
from exactph.distributions.representation.pair import Representation
from exactph.errors import ArgumentError, NumberError, UndecidedError
from exactph.limits import Limit, whole_number
from exactph.matching.horvath_telek.equations import b_equation, rate_equation
from exactph.matching.horvath_telek.nodes import Node, Split, root_node
from exactph.matching.horvath_telek.remainders import presented
from exactph.matching.horvath_telek.results import (
    SeriesPath,
    Step,
    index_text,
    text_table,
    tree_rows,
)
from exactph.moments.sequence import Moments, reduced_series

_MOMENTS = Limit(99, "moments for the reduction tree; match takes more")

Index = tuple[int, ...]
# Chooses the roots to follow at a depth, from the numbers of all of them.
Pick = Callable[[int, range], Iterable[int]]


def reduction_tree(m: Moments | VectorLike) -> "ReductionTree":
    """Run Horváth and Telek's recursion on 2N - 1 raw moments.

    See "Matching more than three moments with acyclic phase type distributions", section 3.

    Parameters
    ----------
    m
        An odd number of raw moments, at most 99, without symbols.

    Returns
    -------
    ReductionTree
        Every way to split off the phases. Its `canonical` path leads to the CF1.

    Raises
    ------
    ExactPHError
        If the number of moments is even or too high, or one is not a number.

    Notes
    -----
    The tree has the first `equation` for b, the `canonical` path, all `series_forms()` and their
    `table()`. A path has its `steps`, the series form `p` and `rates`, a `reason` with its
    `message`, and a `distribution` if it is `proper`. Its `index` says which distinct root each
    step took, from 1 for the smallest. A step has `a`, `b`, its `equation`, and the `normalized`
    moments that are left.

    Tables round, but the values are exact, and their `evalf` is right in every digit.

    Moments of a lower order than N are reduced at that order. If that form has a negative
    probability, N phases may still match them, which is a question for `match`.

    Examples
    --------
    >>> tree = reduction_tree([1, "42/25", "61614/15625", "4654584/390625", "17249112/390625"])
    >>> tree.canonical
    SeriesPath(index=(3, 2), reason='proper', p=(1/3, 1/2, 1/6), rates=(25/18, 25/12, 25/9))
    >>> [form.index for form in tree.series_forms() if not form.proper]
    [(1, 1), (2, 1)]
    """
    moments = Moments(m)
    count = _MOMENTS.check(len(moments), "the number of moments")
    if count % 2 == 0:
        raise ArgumentError(
            f"N phases take 2N - 1 moments, and there are {count}: drop the last or add one"
        )
    for k, value in enumerate(moments, 1):
        if value.free_symbols:
            raise NumberError(f"moment m{k} holds the symbol {min(map(str, value.free_symbols))}")
    return ReductionTree(moments)


@dataclass(frozen=True, repr=False)
class ReductionTree:
    """All the ways to split the moments into phases in series. A path is computed on first use."""

    moments: Moments

    @property
    def order(self) -> int:
        """The number of phases: N for 2N - 1 moments, or fewer if the moments have a lower one."""
        return self._root[0].order if self._root[0] else len(self.moments) // 2 + 1

    @cached_property
    def equation(self) -> Expr | None:
        """The first equation, a monic polynomial in the symbol `b`; None where there is none."""
        return b_equation(self._root[0].normalized) if self._root[0] else None

    @cached_property
    def canonical(self) -> SeriesPath:
        """The path of the largest b at each step. If its form is proper, that is the CF1."""
        return next(self._paths(lambda _, numbers: numbers[-1:]))

    def series_forms(self) -> Iterator[SeriesPath]:
        """Yield every path in the order of its index: N! of them, or fewer if rates repeat.

        Returns
        -------
        iterator of SeriesPath
            The paths, proper or not.

        Examples
        --------
        >>> [path.proper for path in reduction_tree([3, 14, 90]).series_forms()]
        [True, True]
        """
        return self._paths(lambda _, numbers: numbers)

    def table(self, count: int = 24) -> str:
        """Lay out the first `count` paths with their steps.

        Parameters
        ----------
        count
            The most paths to show.

        Returns
        -------
        str
            A row for each step. The row that ends a path also has its form.

        Raises
        ------
        ExactPHError
            If `count` is not a positive whole number.

        Examples
        --------
        >>> reduction_tree([3, 14, 90]).table().split()[:3]
        ['index', 'a', 'b']
        """
        count = whole_number(count, "count")
        paths = self.series_forms()
        shown = [path for _, path in zip(range(count), paths, strict=False)]
        return text_table(tree_rows(shown)) + "".join("\n..." for _ in islice(paths, 1))

    @cached_property
    def _unit(self) -> Expr:
        """Nodes count time in this unit, which keeps an irrational mean out of their equations."""
        return S.One if self.moments[0].is_Rational else self.moments[0]

    @cached_property
    def _root(self) -> tuple[Node | None, SeriesPath | None]:
        """The first node, if it has an equation, and what keeps every path from starting."""
        try:
            return _start(self.moments, self._unit)
        except UndecidedError as error:
            return None, _undecided((), (), error)

    def _paths(self, pick: Pick) -> Iterator[SeriesPath]:
        node, obstacle = self._root
        if obstacle:
            yield obstacle
        elif node:
            yield from self._below(node, _Trail(), pick)

    def _below(self, node: Node, trail: "_Trail", pick: Pick) -> Iterator[SeriesPath]:
        try:
            if node.order == 1:
                yield self._form(node, trail)
                return
            numbers = range(1, len(node.choices) + 1)
            if not numbers:
                raise UndecidedError("an equation for b could not be solved")
        except UndecidedError as error:
            yield _undecided(trail.index, trail.steps, error)
            return
        for number in pick(len(trail.steps), numbers):
            index = (*trail.index, number)
            try:
                longer = trail.extended(node, number)
            except ZeroDivisionError:
                b = brief(node.b(node.choices[number - 1]))
                message = f"No form: step {index_text(index)} divides by zero at b = {b}."
                yield SeriesPath(index, trail.steps, "division_by_zero", message)
            except UndecidedError as error:
                yield _undecided(index, trail.steps, error)
            else:
                yield from self._below(longer.splits[-1].rest, longer, pick)

    def _form(self, leaf: Node, trail: "_Trail") -> SeriesPath:
        p, rates = trail.rebuilt(leaf, self._unit)
        for reason, name, values in (("rate", "rate ", rates), ("probability", "p", p)):
            for i, value in enumerate(values, 1):
                if sign(value) < 0:
                    message = f"Improper: {name}{i} is negative ({brief(value)})."
                    code = f"negative_{reason}"
                    return SeriesPath(trail.index, trail.steps, code, message, p, rates)
        distribution = PH._of(_pair(p, rates), ReductionPath(self.moments, trail.index))
        message = f"Proper: an APH({len(p)}) in series form."
        return SeriesPath(trail.index, trail.steps, "proper", message, p, rates, distribution)

    def __reduce__(self) -> tuple[object, ...]:
        return ReductionTree, (self.moments,)

    def __repr__(self) -> str:
        return f"<ReductionTree of order {self.order}: {self.canonical!r}>"

    def __str__(self) -> str:
        lines = [str(self.canonical)]
        most = len(self.moments) // 2 + 1
        if self.order < most:
            lines.append(f"These {counted(len(self.moments), 'moment')} have order {self.order}.")
            if self.canonical.reason in ("negative_probability", "division_by_zero"):
                lines.append(f"An APH({most}) may have them all the same: ask match.")
        return "\n".join(lines)

    def _repr_latex_(self) -> str:
        return self.canonical._repr_latex_()


def _start(moments: Moments, unit: Expr) -> tuple[Node | None, SeriesPath | None]:
    def stop(reason: str, cause: str) -> SeriesPath:
        return SeriesPath((), (), reason, f"No form: {cause}.")

    for k, value in enumerate(moments.raw[:-1] or moments.raw, 1):
        if is_zero(value):
            return None, stop("division_by_zero", f"the recursion divides by m{k}, which is 0")
    node = root_node(moments.normalized, moments[0] / unit)
    if node is None:
        degree = len(moments) // 2 + 1
        return None, stop("singular", f"the equation for b falls short of degree {degree}")
    if node.rule[-1] is S.Zero:
        return node, stop("zero_rate", "b = -1 is a root, so a rate would be 0")
    if not node.rates:
        pair = complex_pair_text(rate_equation(node.rule, moments[0]), DEFAULT_DIGITS)
        cause = "the equation for b has complex roots" + (f", for the rates {pair}" if pair else "")
        return node, stop("complex_rates", cause)
    return node, None


def _undecided(index: Index, steps: tuple[Step, ...], error: UndecidedError) -> SeriesPath:
    return SeriesPath(index, steps, "undecided", f"Undecided: {error}.")


@dataclass(frozen=True)
class _Trail:
    """The way from the root to a node: as computed, and as users see it."""

    splits: tuple[Split, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def index(self) -> Index:
        return self.steps[-1].index if self.steps else ()

    def extended(self, node: Node, number: int) -> "_Trail":
        split = node.split(node.choices[number - 1])
        before = self.steps[-1].normalized if self.steps else node.normalized
        a, b, *left = map(presented, (split.a, split.b, *split.rest.normalized))
        step = Step((*self.index, number), a, b, tuple(left), before)
        return _Trail((*self.splits, split), (*self.steps, step))

    def rebuilt(self, leaf: Node, unit: Expr) -> tuple[tuple[Expr, ...], tuple[Expr, ...]]:
        """Start from one phase and append the others, from the last step up to the first."""
        p, rates = [S.One], [1 / leaf.mean]
        for split in reversed(self.splits):
            p = [split.p * value for value in p] + [split.skip]
            rates.append(split.rate)
        return tuple(map(presented, p)), tuple(presented(rate / unit) for rate in rates)


def _pair(p: Sequence[Expr], rates: Sequence[Expr]) -> Representation:
    return Representation.in_series(summing_to(p, S.One), rates)


@dataclass(frozen=True)
class ReductionPath(Construction):
    """The series form at the end of a path. Its law is that of the moments, whatever the path."""

    moments: Moments
    index: Index

    @property
    def order(self) -> int:
        return len(self.index) + 1

    def pair(self) -> Representation:
        tree = reduction_tree(self.moments)
        path = next(tree._paths(self._picked), None)
        if path is None or path.index != self.index or path.distribution is None:
            raise ArgumentError(f"no path {index_text(self.index)} ends in a proper form")
        return path.distribution._pair

    def _picked(self, depth: int, numbers: range) -> list[int]:
        return [number for number in self.index[depth : depth + 1] if number in numbers]

    def _transform(self) -> RationalFunction:
        return pade_approximant(reduced_series(self.moments), by_formulas=False).function
