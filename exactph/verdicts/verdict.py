"""The answer to a feasibility problem, with its proof."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from html import escape
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from sympy import Expr, ImmutableMatrix, S

from exactph.arithmetic.text.display import Show, brief, counted
from exactph.distributions.representation.base import DecimalView, Distribution
from exactph.errors import LimitError, UndecidedError
from exactph.moments.sequence import Moments
from exactph.verdicts.certificate import Certificate, Status
from exactph.verdicts.claims import Check, claims
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

if TYPE_CHECKING:
    from exactph.moments.empirical_law import Observed
    from exactph.verdicts.goodness import Goodness


@dataclass(frozen=True)
class Advice:
    """Something that would work, and how to ask for it in Python and on the command line."""

    fact: str
    in_python: str = ""
    in_shell: str = ""

    def text(self, shell: bool) -> str:
        how = self.in_shell if shell else self.in_python
        return f"{self.fact}: {how}." if how else f"{self.fact}."


@dataclass(frozen=True)
class EnoughPhases(Advice):
    """A higher order that has a match. A verdict says it in one sentence with its least order."""

    phases: int = 0

    def after(self, least: int) -> "EnoughPhases":
        if least == self.phases:
            return replace(self, fact=f"Exactly {least:,} phases are needed")
        both = f"At least {least:,} phases are needed, and {self.phases:,} suffice"
        return replace(self, fact=both) if 1 < least < self.phases else self


Adviser = Callable[[FeasibilityProblem, Certificate], Sequence[Advice]]


Sharpener = Callable[[FeasibilityProblem, OrderBounds], OrderBounds]
Member_co = TypeVar("Member_co", bound=Distribution, covariant=True)


@dataclass(frozen=True, repr=False)
class Verdict(Generic[Member_co]):
    """The answer of `match` or `canonical`: feasible, infeasible or undecided, with its proof.

    A verdict is true only if it is feasible. `str` gives the answer, its cause and the next step.

    Examples
    --------
    >>> import exactph as ep
    >>> verdict = ep.match([1, 2, 6])
    >>> bool(verdict), verdict.order, verdict.distribution
    (True, 1, PH([1], [[-1]]))
    """

    _problem: FeasibilityProblem
    _certificate: Certificate
    _lower: OrderBounds = field(default_factory=OrderBounds)  # the orders that are ruled out
    _digits: int | None = None
    _adviser: Adviser | None = field(default=None, compare=False)
    _original: Moments | None = None
    # An infeasible verdict may be found at once. This raises its bound when that is asked for.
    _sharpen: Sharpener | None = field(default=None, compare=False)
    # Adds to a warning about a sample the fit that would do better, in discrete time or not.
    _refit: "Callable[[str, Observed, bool], Advice] | None" = field(default=None, compare=False)

    @property
    def status(self) -> Status:
        """One of "feasible", "infeasible" or "undecided"."""
        return self._certificate.status

    @property
    def reason(self) -> str:
        """A short stable code, such as "complex_rates"."""
        return self._certificate.reason

    @property
    def moments(self) -> Moments:
        """The moments that the verdict is about."""
        return self._problem.moments

    @property
    def requested(self) -> Moments:
        """The moments as they were given; `moments` differs only if `adjust` moved them."""
        return self._original or self.moments

    @property
    def distance(self) -> Expr | None:
        """The largest relative distance of the match's moments from `moments`; None without one."""
        return getattr(self._certificate, "distance", S.Zero) if self else None

    @property
    def family(self) -> str:
        """The name of the family that was asked for."""
        return self._problem.family.value

    @property
    def distribution(self) -> Member_co | None:
        """The exact distribution, or None unless feasible."""
        return cast("Member_co | None", self._certificate.distribution)

    @property
    def order(self) -> int | None:
        """The number of phases found; without a match, the most allowed (None for any)."""
        return self._certificate.order or self._problem.max_order

    @cached_property
    def _least(self) -> OrderBounds:
        if self.status != Status.INFEASIBLE:
            return self._lower
        most = None if self._certificate.forbids_every_order else self._problem.max_order
        known = OrderBounds(self._certificate, most or math.inf) | self._lower
        return known | self._sharpen(self._problem, known) if most and self._sharpen else known

    @property
    def least_order(self) -> int | None:
        """By proof, no member with fewer phases has the moments. None if no order has them."""
        refuted = self._least.refuted
        return None if refuted == math.inf else int(refuted) + 1

    @property
    def minimal(self) -> bool:
        """True only where it is proved that no fewer phases can do in this family."""
        return bool(self) and self.least_order == self.order

    @property
    def form(self) -> str | None:
        """The form that the distribution is in: cf1 to cf3, f1 to f3, or a PH(4) shape."""
        return getattr(self._certificate, "canonical_form", None)

    @property
    def similarity(self) -> ImmutableMatrix | None:
        """For `canonical`: the matrix B that turns the given pair into the form, or None."""
        return getattr(self._certificate, "similarity", None)

    @property
    def witness(self) -> Mapping[str, object]:
        """The exact values that the verdict rests on, by name."""
        return self._certificate.witness()

    @property
    def ks_distance(self) -> float | None:
        """For a match from samples: the largest distance between its cdf and theirs, in floats."""
        return self._goodness.ks_distance if self._goodness else None

    @property
    def moment_errors(self) -> tuple[float, ...] | None:
        """For a match from samples: the relative errors of m1, m2 and m3."""
        return self._goodness.moment_errors if self._goodness else None

    @cached_property
    def _goodness(self) -> "Goodness | None":
        observed = self.requested._observed
        if observed is None or self.distribution is None:
            return None
        from exactph.verdicts.goodness import Goodness

        return Goodness.of(self.distribution, *observed)

    def _against_the_data(self, shell: bool) -> list[str]:
        if self._goodness is None:
            return []
        warning, observed = self._goodness.warning(), self.requested._observed
        if warning is None or observed is None or self._refit is None:
            return [str(self._goodness)]
        better = self._refit(warning, observed, self._problem.discrete)
        return [str(self._goodness), better.text(shell)]

    @cached_property
    def decimal(self) -> DecimalView | None:
        """The distribution rounded to `digits`, or to 15 digits; None unless feasible."""
        return None if self.distribution is None else self.distribution.decimal(self._digits or 15)

    def verify(self) -> bool:
        """Recheck every claim, with no search: status, reason, witness, form and least order.

        Returns
        -------
        bool
            False means that the verdict is wrong.

        Raises
        ------
        UndecidedError
            If irrational numbers hide a zero that the second route needs and cannot prove.

        Examples
        --------
        >>> import exactph as ep
        >>> ep.match([1, 2, 7]).verify()
        True
        """
        return all(held for _, held in self._checks())

    def _checks(self) -> Iterator[Check]:
        """Yield each claim and whether it held. Later ones rest on it, so a false one is last."""
        try:
            for sentence, held in self._claims():
                yield sentence, bool(held)
                if not held:
                    return
        except (UndecidedError, LimitError):
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            yield "The certificate holds values of the kinds that its proof needs.", False

    def _claims(self) -> Iterator[Check]:
        return claims(self)

    def _is_nearest(self) -> bool:
        """Only the kind of verdict that `adjust` gives can tell."""
        return False

    def __bool__(self) -> bool:
        return self.status == Status.FEASIBLE

    @property
    def _these(self) -> str:
        """Name in a sentence what is to be matched."""
        count = len(self.moments)
        these = "this moment" if count == 1 else f"these {counted(count, 'moment')}"
        these = these if self._problem.law is None else "this distribution"
        if self._problem.tolerance is not None and not (self and self.distance == 0):
            these += f" to within {self._problem.tolerance}"
        return these.replace("these", "the adjusted") if self._original else these

    def _headline(self) -> str:
        these = self._these
        if self:
            fewest = ", and no fewer phases can" if self.minimal and self.order != 1 else ""
            if not self.minimal and (self.least_order or 0) > 1:
                fewest = f"; {self._needed}, and these {self.order:,} suffice"
            form = (
                f" in form {self.form}"
                if self.form and (self._problem.law or self._problem.family.has_cycles)
                else ""
            )
            has_mass = getattr(self._certificate, "allows_mass_at_zero", False)
            member = self._problem.match_name(self.order, has_mass)
            return f"Feasible: {member}{form} has {these}{fewest}."
        any_order = self.order is None or self._certificate.forbids_every_order
        member = self._problem.class_name(None if any_order else self.order)
        if self.status == Status.INFEASIBLE:
            return f"Infeasible: no {member} has {these}."
        return f"Undecided: no {member} with {these} was found, and there may be one."

    @property
    def _needed(self) -> str:
        return f"at least {self.least_order:,} phases are needed"

    @cached_property
    def _advice(self) -> Sequence[Advice]:
        advice = self._adviser(self._problem, self._certificate) if self._adviser else ()
        return [
            item.after(self.least_order or 0) if isinstance(item, EnoughPhases) else item
            for item in advice
        ]

    def _message(self, shell: bool, show: Show | None = None, details: bool = True) -> str:
        show = show or partial(brief, digits=self._digits)
        explained = [self._certificate.explain(show)] if details or not self else []
        if not self and (least := self.least_order or 0) > 1:
            is_told = any(isinstance(item, EnoughPhases) for item in self._advice)
            is_plain = least - 1 == self.order
            explained += [] if is_told or is_plain else [f"{self._needed.capitalize()}."]
        advice = [item.text(shell) for item in self._advice]
        return "\n".join(
            [
                self._headline(),
                *self._moves(show),
                *explained,
                *advice,
                *self._against_the_data(shell),
            ]
        )

    def _moves(self, show: Show) -> list[str]:
        return [
            f"m{k} was moved from {show(given)} to {show(used)}."
            for k, (given, used) in enumerate(zip(self.requested, self.moments, strict=True), 1)
            if given != used
        ]

    def __str__(self) -> str:
        return self._message(shell=False)

    def __repr__(self) -> str:
        return (
            f"Verdict(status={self.status!r}, reason={self.reason!r}, family={self.family!r}, "
            f"order={self.order}, minimal={self.minimal})"
        )

    def _repr_markdown_(self) -> str:
        lines = escape(self._message(shell=False, details=False), quote=False).split("\n")
        shown = [] if self.distribution is None else [self.distribution._repr_latex_()]
        return "\n\n".join([f"**{lines[0]}**", *lines[1:], *shown])
