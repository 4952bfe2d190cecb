"""A representation as arrays, and as source text for other programs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, Literal, overload

from sympy import Expr, S

from exactph.arithmetic.text.display import Show
from exactph.arithmetic.text.doubles import finite_double
from exactph.distributions.evaluation.signatures import (
    Doubles,
)
from exactph.distributions.literals import (
    double_literal,
    latex_literal,
    mathematica_literal,
)
from exactph.distributions.representation.base import Distribution
from exactph.errors import ArgumentError, NumberError
from exactph.limits import DIGITS, check_entries

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DENSE_ORDER = 12
_LINE = 88


class Exchangeable(Distribution):
    """A distribution that can be written for other programs."""

    @overload
    def to_numpy(self, *, sparse: Literal[False] = False) -> tuple[Doubles, Doubles]: ...
    @overload
    def to_numpy(self, *, sparse: Literal[True]) -> tuple[Doubles, csr_array]: ...
    @overload
    def to_numpy(self, *, sparse: bool) -> tuple[Doubles, Doubles | csr_array]: ...
    def to_numpy(self, *, sparse: bool = False) -> tuple[Doubles, Doubles | csr_array]:
        """Return alpha and the matrix with each entry rounded to the nearest float.

        Parameters
        ----------
        sparse : bool
            Return the matrix as a scipy `csr_array`.

        Returns
        -------
        alpha, matrix : ndarray

        Raises
        ------
        NumberError
            If an entry holds a symbol, or floats cannot stand for the entries.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.exponential(2).to_numpy()
        (array([1.]), array([[-2.]]))
        """
        import numpy as np

        self._check_doubles()
        double = cache(finite_double)
        alpha = np.array([double(value) for value in self._pair.alpha])
        places = tuple(np.array(list(self._entries), dtype=int).reshape(-1, 2).T)
        values = np.array([double(value) for value in self._entries.values()])
        if sparse:
            from scipy.sparse import csr_array

            return alpha, csr_array((values, places), shape=(self.order, self.order))
        matrix = np.zeros((self.order, self.order))
        matrix[places] = values
        return alpha, matrix

    def to_matlab(self, *, digits: int | None = None, sparse: bool | None = None) -> str:
        """Return MATLAB statements that give the nearest doubles.

        Parameters
        ----------
        digits : int, optional
            Round every entry to this many digits.
        sparse : bool, optional
            List only the non-zero entries: the default above 12 phases, if most are zero.

        Returns
        -------
        str
            Text that names the vector `alpha` and the matrix `A`.

        Raises
        ------
        NumberError
            If an entry holds a symbol, or floats cannot stand for the entries.

        Notes
        -----
        An entry is a fraction if both its parts are at most 2^53, and otherwise a correctly rounded
        decimal of 17 digits or more. `to_r` does the same. An entry too large for a float is
        refused, and so is a diagonal entry that would round to 0, or in discrete time to 1.

        Examples
        --------
        >>> from exactph import PH
        >>> print(PH.exponential("1/3").to_matlab())
        alpha = [1];
        A = [-1/3];
        """
        self._check_doubles()
        show = _writer(double_literal, digits)
        listed = partial(_listed, line_end=" ...")
        alpha = f"alpha = [{listed(map(show, self._pair.alpha))}];\n"
        if not self._as_sparse(sparse):
            rows = ";\n     ".join(listed(map(show, row)) for row in self._table())
            return f"{alpha}A = [{rows}];"
        i, j, x = (listed(column) for column in self._columns(show))
        return f"{alpha}A = sparse([{i}], ...\n  [{j}], ...\n  [{x}], {self.order}, {self.order});"

    def to_r(self, *, digits: int | None = None, sparse: bool | None = None) -> str:
        """Return R statements. The sparse form calls the package Matrix.

        Parameters
        ----------
        digits : int, optional
            Round every entry to this many digits.
        sparse : bool, optional
            List only the non-zero entries: the default above 12 phases, if most are zero.

        Returns
        -------
        str
            Text that names the vector `alpha` and the matrix `A`.

        Raises
        ------
        NumberError
            If an entry holds a symbol, or floats cannot stand for the entries.

        Examples
        --------
        >>> from exactph import PH
        >>> print(PH.exponential("1/3").to_r())
        alpha <- c(1)
        A <- matrix(c(-1/3), nrow = 1, byrow = TRUE)
        """
        self._check_doubles()
        show = _writer(double_literal, digits)
        alpha = f"alpha <- c({_listed(map(show, self._pair.alpha))})\n"
        if not self._as_sparse(sparse):
            rows = ",\n              ".join(_listed(map(show, row)) for row in self._table())
            return f"{alpha}A <- matrix(c({rows}), nrow = {self.order}, byrow = TRUE)"
        i, j, x = (f"c({_listed(c)})" if c else "numeric(0)" for c in self._columns(show))
        return (
            f"{alpha}A <- Matrix::sparseMatrix(\n  i = {i},\n  j = {j},\n  x = {x},\n"
            f"  dims = c({self.order}, {self.order}))"
        )

    def to_mathematica(self, *, digits: int | None = None, sparse: bool | None = None) -> str:
        """Return Mathematica statements, with rationals, `Sqrt` and `Root` kept exact.

        Parameters
        ----------
        digits : int, optional
            Round every entry to this many digits.
        sparse : bool, optional
            List only the non-zero entries: the default above 12 phases, if most are zero.

        Returns
        -------
        str
            Text that names the vector `alpha` and the matrix `A`.

        Raises
        ------
        ArgumentError
            If a symbol's name would mean something else in Mathematica.

        Examples
        --------
        >>> from exactph import PH
        >>> print(PH.exponential("1/3").to_mathematica())
        alpha = {1};
        A = {{-1/3}};
        """
        show = _writer(mathematica_literal, digits)
        alpha = f"alpha = {{{_listed(map(show, self._pair.alpha))}}};\n"
        if not self._as_sparse(sparse):
            rows = ",\n     ".join(f"{{{_listed(map(show, row))}}}" for row in self._table())
            return f"{alpha}A = {{{rows}}};"
        rules = (f"{{{i}, {j}}} -> {x}" for i, j, x in zip(*self._columns(show), strict=True))
        return f"{alpha}A = SparseArray[{{{_listed(rules)}}}, {{{self.order}, {self.order}}}];"

    def to_latex(self, *, digits: int | None = None, sparse: bool | None = None) -> str:
        r"""Return LaTeX for a display in math mode.

        Parameters
        ----------
        digits : int, optional
            Round every entry to this many digits.
        sparse : bool, optional
            List only the non-zero entries: the default above 12 phases, if most are zero.

        Returns
        -------
        str
            Text that names the vector `alpha` and the matrix `A`.

        Raises
        ------
        LimitError
            If a dense matrix would have too many entries.

        Examples
        --------
        >>> from exactph import PH
        >>> print(PH.exponential("1/3").to_latex(sparse=True))
        \begin{array}{l}
        \alpha_{1} = 1 \\
        A_{1,1} = -\frac{1}{3} \\
        \mbox{1 phase; all other entries are 0}
        \end{array}
        """
        show = _writer(latex_literal, digits)
        if not self._as_sparse(sparse):
            alpha, matrix = (
                _array("c" * self.order, (" & ".join(map(show, row)) for row in rows))
                for rows in ([self._pair.alpha], self._table())
            )
            return f"\\alpha = \\left[{alpha}\\right],\\quad\nA = \\left[{matrix}\\right]"
        starts = ((i, a) for i, a in enumerate(self._pair.alpha, 1) if a is not S.Zero)
        lines = [rf"\alpha_{{{i}}} = {show(a)}" for i, a in starts]
        lines += [f"A_{{{i},{j}}} = {x}" for i, j, x in zip(*self._columns(show), strict=True)]
        phases = "1 phase" if self.order == 1 else f"{self.order} phases"
        return _array("l", [*lines, rf"\mbox{{{phases}; all other entries are 0}}"])

    def _as_sparse(self, sparse: bool | None) -> bool:
        if sparse is None:
            return self.order > _DENSE_ORDER and 4 * len(self._entries) <= self.order**2
        if not isinstance(sparse, bool):
            raise ArgumentError(f"sparse must be True, False or None, not {type(sparse).__name__}")
        if not sparse:
            check_entries(self.order**2)
        return sparse

    def _columns(self, show: Show) -> tuple[list[str], list[str], list[str]]:
        """Return the rows, the columns and the values of the non-zero entries, counted from 1."""
        places = sorted(self._entries)
        return (
            [str(i + 1) for i, _ in places],
            [str(j + 1) for _, j in places],
            [show(self._entries[place]) for place in places],
        )

    def _check_doubles(self) -> None:
        """Refuse a pair that floats would turn into one with a phase that is never left."""
        if self._pair.symbols:
            raise NumberError("the symbols need values before the entries can be floats")
        stuck = 1.0 if self.discrete else 0.0
        seen: set[Expr] = {S.Zero}
        for i, rate in enumerate(self._pair.rates):
            if rate not in seen and finite_double(self._entries.get((i, i), S.Zero)) == stuck:
                raise NumberError(
                    f"matrix[{i}, {i}] rounds to {stuck} as a float, so the phase would never end"
                )
            seen.add(rate)


def _writer(literal: Callable[..., str], digits: int | None) -> Show:
    return cache(
        partial(literal, digits=None if digits is None else DIGITS.check(digits, "digits"))
    )


def _listed(items: Iterable[str], line_end: str = "") -> str:
    """Join with commas, breaking long lines between items: R's console cuts a line at 4 KiB."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _LINE:
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    return f",{line_end}\n    ".join(lines)


def _array(columns: str, rows: Iterable[str]) -> str:
    # amsmath's bmatrix stops at ten columns.
    return f"\\begin{{array}}{{{columns}}}\n" + " \\\\\n".join(rows) + "\n\\end{array}"
