"""Names for the kinds of number that users pass in.

What comes back is a sympy `Expr` where it is exact, an `mpmath.mpf` where it has certified digits,
and otherwise a float.
"""

from collections.abc import Iterable
from typing import SupportsFloat, TypeAlias

# Text such as "7/50" or "2.4e-3", or a real number of Python, numpy, sympy, mpmath or gmpy2.
NumberLike: TypeAlias = str | SupportsFloat
# A sequence, an array or a column of a table. A matrix of one row or one column will do.
VectorLike: TypeAlias = Iterable[NumberLike | Iterable[NumberLike]]
# A sequence of rows, an array, a table or a sparse matrix.
MatrixLike: TypeAlias = Iterable[Iterable[NumberLike]]
