"""The nodes of the reduction tree, and the step from a node to one with a phase fewer.

A node whose moments are explicit solves its own equation for b. Below an irrational root that has
no short formula, the moments are atoms. Such a node takes its roots from its parent's, since all
paths share one set of rates (Horváth and Telek, corollary 12), and the moments are explicit again
as soon as the rates split off make up whole factors of the equation.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, S

from exactph.arithmetic.algebra.polynomials import product
from exactph.arithmetic.algebra.roots import all_real_roots
from exactph.arithmetic.numbers.domains import to_domain_together, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.lazy_reals import ExactReal, Root, is_opaque
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq
from exactph.arithmetic.numbers.signs import equal, is_zero, sign
from exactph.errors import UndecidedError
from exactph.matching.horvath_telek.equations import (
    Values,
    backward_rule,
    rate_equation,
    reduced_node,
    reduced_values,
    term_before,
)
from exactph.matching.horvath_telek.remainders import Remainder, without_phases


@dataclass(frozen=True)
class Split:
    """A node as `rest`, entered with probability `p`, followed by one phase. `skip` is 1 - p."""

    a: Expr
    b: Expr
    p: Expr
    skip: Expr
    rate: Expr
    rest: "Node"


class Node(ABC):
    """A distribution of order N, known by its mean and 2N - 2 normalized moments."""

    mean: Expr
    normalized: Values

    @property
    @abstractmethod
    def rates(self) -> Sequence[Expr]:
        """(1 + b) / mean for each root b, in ascending order and with repeats."""

    @abstractmethod
    def split(self, rate: Expr) -> Split:
        """Take the step for one root. Raises `ZeroDivisionError` where the equations do."""

    @property
    def order(self) -> int:
        return len(self.normalized) // 2 + 1

    @cached_property
    def choices(self) -> list[Expr]:
        """The distinct rates, by ascending b."""
        return list(dict.fromkeys(self.rates))[:: sign(self.mean)]

    def b(self, rate: Expr) -> Expr:
        return rate * self.mean - 1


class ExplicitNode(Node):
    """A node that works in a, b and its normalized moments."""

    def __init__(self, normalized: Values, mean: Expr) -> None:
        self.normalized, self.mean = normalized, mean

    @cached_property
    def solution(self) -> tuple[Values, list[Expr] | None]:
        """The backward rule, empty where it is singular, and the rates if all are real."""
        try:
            return self._solve(explicit=False)
        except UndecidedError:  # balls cannot show a zero or a repeated root, but formulas may
            return self._solve(explicit=True)

    def _solve(self, explicit: bool) -> tuple[Values, list[Expr] | None]:
        rule = backward_rule(self.normalized, explicit)
        if rule is None:
            return (), None
        rule = tuple(S.Zero if is_zero(c) else c for c in rule)
        rates = all_real_roots(rate_equation(rule, self.mean))
        if rates and isinstance(rule[-1], ExactReal):
            _descend(self._in_atoms(rule, rates))
        return rule, rates

    @property
    def rule(self) -> Values:
        return self.solution[0]

    @property
    def rates(self) -> Sequence[Expr]:
        return self.solution[1] or []

    def split(self, rate: Expr) -> Split:
        if is_opaque([rate]):
            return self._enclosed.split(rate)
        b = to_sympy(self.b(rate))
        skip = to_sympy(term_before(self.rule, reduced_values(self.normalized)) / (1 + b))
        p = to_sympy(1 - skip)
        if is_zero(p) or is_zero(b):
            raise ZeroDivisionError
        a = to_sympy(b / p)
        rest = ExplicitNode(reduced_node(self.normalized, a, b), to_sympy(a / rate))
        return Split(a, b, p, skip, rate, rest)

    @cached_property
    def _enclosed(self) -> "EnclosedNode":
        return self._in_atoms(self.rule, self.rates)

    def _in_atoms(self, rule: Values, rates: Sequence[Expr]) -> "EnclosedNode":
        terms = reduced_values(self.normalized)
        for _ in range(self.order - 1):
            terms = (term_before(rule, terms), *terms)
        scaled = to_sympy_all(r * self.mean**i for i, r in enumerate(terms, 1 - self.order))
        return EnclosedNode(scaled, (), tuple(rates))


class EnclosedNode(Node):
    """What is left of explicit reduced moments once the phases of the `removed` rates are gone.

    At order N those are r_(1-N), ..., r_(2N-1), all times the probability of entering the node.
    """

    def __init__(self, terms: Values, removed: Values, rates: Values) -> None:
        self._terms, self._removed, self._rates = terms, removed, rates
        self._left = Remainder(terms, removed)
        order = len(rates)
        self._reduced = [self._left.term(order - 1 + i) for i in range(2 * order)]
        r = self._reduced
        if S.Zero in r[: max(2 * order - 1, 2)]:
            raise ZeroDivisionError
        self.mean = r[1] / r[0] if order > 1 else 1 / rates[0]
        self.normalized = tuple(i * r[i] / (r[i - 1] * self.mean) for i in range(2, 2 * order))

    @property
    def rates(self) -> Sequence[Expr]:
        return self._rates

    def split(self, rate: Expr) -> Split:
        place = self._rates.index(rate)
        terms, removed = _absorbed(self._terms[:-2], (*self._removed, rate))
        rest = EnclosedNode(terms, removed, self._rates[:place] + self._rates[place + 1 :])
        entered, density = self._reduced[0], self._left.term(self.order - 2)
        p = S.One if density is S.Zero else rest._reduced[0] / entered
        explicit = not removed and all_rational(terms)
        node = ExplicitNode(rest.normalized, rest.mean) if explicit else rest
        skip = density / (entered * rate)
        return Split(rate * rest.mean, self.b(rate), p, skip, rate, node)


def _descend(node: Node) -> None:
    """Raise `UndecidedError` if the path of the largest b meets a value too close to zero."""
    with suppress(ZeroDivisionError):
        while node.order > 1:
            node = node.split(node.choices[-1]).rest


def _absorbed(terms: Values, removed: Values) -> tuple[Values, Values]:
    """Take the last rate out of the terms for good, if it is rational or completes a factor."""
    rate = removed[-1]
    if rate.is_Rational:
        return to_sympy_all(without_phases(*to_domain_together(terms, [rate]))), removed[:-1]
    if not isinstance(rate, Root):
        return terms, removed
    conjugates = {x for x in removed if isinstance(x, Root) and x.poly == rate.poly}
    if len(conjugates) < rate.poly.degree():
        return terms, removed
    factor = tuple(from_fmpq(c) / from_fmpq(rate.coefficients[0]) for c in rate.coefficients)
    others = list(removed)
    for conjugate in conjugates:
        others.remove(conjugate)
    return product(factor, terms, len(terms))[len(conjugates) :], tuple(others)


def root_node(normalized: Values, mean: Expr) -> ExplicitNode | None:
    """Return the node of the least order that has all these moments, or None if none has."""
    terms = reduced_values(normalized)
    for order in range(len(terms) // 2, 0, -1):
        node = ExplicitNode(normalized[: 2 * order - 2], mean)
        if node.rule:
            later = range(order, len(terms) - order)
            fits = all(equal(terms[i], term_before(node.rule, terms[i + 1 :])) for i in later)
            return node if fits else None
    return None
