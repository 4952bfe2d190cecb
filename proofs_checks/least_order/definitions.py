"""Moments as the library's checkers take them."""

from sympy import S

from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.verdicts.moment_box import Box


def box(moments, radii=None, discrete=False):
    centres, radii = [1, *moments], [0, *(radii or [0] * len(moments))]
    return Box(*([to_fmpq(S(value)) for value in row] for row in (centres, radii)), discrete, 256)
