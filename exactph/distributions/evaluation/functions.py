"""Every distribution function in terms of two primitives, for balls and for formulas alike."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import sympy
from sympy import Expr, Integer, S

from exactph.arithmetic.numbers.balls import midpoint, precisions
from exactph.arithmetic.numbers.enclosure import enclose
from exactph.arithmetic.numbers.signs import known_sign, sign
from exactph.arithmetic.text.display import brief
from exactph.errors import ArgumentError

Value = TypeVar("Value", bound=Expr)


def floor(x: Expr) -> Expr:
    """Round down, by proof. A formula in symbols stands for a whole number, if it can be one."""
    if x.is_Rational:
        return Integer(x.p // x.q)
    if x.is_infinite:
        return x
    if x.free_symbols:
        constant, rest = x.as_independent(*x.free_symbols, as_Add=True)
        if rest.is_integer:
            return rest + floor(constant)
        return sympy.floor(x) if x.is_integer is False else x
    ball = next(ball for bits in precisions() if (ball := enclose(x, bits)).rad() < 0.25)
    nearest = Integer(int((2 * midpoint(ball) + 1).floor()) // 2)
    return nearest - 1 if sign(x - nearest) < 0 else nearest


def is_negative(x: Expr) -> bool:
    """Tell whether a point lies below zero. A symbol does not, unless it is declared to."""
    return x is S.NegativeInfinity or (x is not S.Infinity and known_sign(x) == -1)


def undefined_hazard(x: Expr) -> ArgumentError:
    return ArgumentError(f"the hazard is not defined at x = {brief(x)}, as no mass is left there")


def negative_logarithm() -> ArgumentError:
    return ArgumentError("there is no logarithm, because this pair has a negative value there")


class Functions(ABC, Generic[Value]):
    """The points are exact and may be infinite. An infinite result is sympy's `oo` or `-oo`."""

    discrete: bool
    mass_at_zero: Expr

    @abstractmethod
    def number(self, value: Expr) -> Value: ...

    @abstractmethod
    def weighted(self, power: int, x: Expr) -> Value:
        """Return alpha exp(T x) (-T)^power 1 for x >= 0; in discrete time, with B^x."""

    @abstractmethod
    def between(self, a: Expr, b: Expr) -> Value:
        """Return P(a < X <= b) for 0 <= a <= b."""

    @abstractmethod
    def log(self, value: Value, complement: Value | None = None) -> Value:
        """Take the logarithm of a value, of which 1 - value may be known."""

    @abstractmethod
    def vanishes(self, value: Value) -> bool: ...

    def _lattice(self, x: Expr) -> Expr:
        return floor(x) if self.discrete else x

    def density(self, x: Expr) -> Value:
        if is_negative(x) or x is S.Infinity:
            return self.number(S.Zero)
        if not self.discrete:
            return self.weighted(1, x)
        if known_sign(x - (k := floor(x))) != 0:
            return self.number(S.Zero)
        return self.number(self.mass_at_zero) if k == 0 else self.weighted(1, k - 1)

    def cdf(self, x: Expr) -> Value:
        if is_negative(x) or x is S.Infinity:
            return self.number(S.One if x is S.Infinity else S.Zero)
        return self.number(self.mass_at_zero) + self.between(S.Zero, self._lattice(x))

    def sf(self, x: Expr) -> Value:
        if is_negative(x) or x is S.Infinity:
            return self.number(S.Zero if x is S.Infinity else S.One)
        return self.weighted(0, self._lattice(x))

    def log_density(self, x: Expr) -> Value:
        return self.log(self.density(x))

    def log_cdf(self, x: Expr) -> Value:
        return self.log(self.cdf(x), self.sf(x))

    def log_sf(self, x: Expr) -> Value:
        return self.log(self.sf(x), self.cdf(x))

    def hazard(self, x: Expr) -> Value:
        left = self.sf(-floor(-x) - 1 if self.discrete else x)
        if self.vanishes(left):
            raise undefined_hazard(x)
        return self.density(x) / left

    def probability(self, a: Expr, b: Expr) -> Value:
        if a is S.Infinity or is_negative(b):
            return self.number(S.Zero)
        if is_negative(a):
            return self.cdf(b)
        if b is S.Infinity:
            return self.sf(a)
        a, b = self._lattice(a), self._lattice(b)
        return self.number(S.Zero) if known_sign(b - a) in (-1, 0) else self.between(a, b)

    def loss1(self, x: Expr) -> Value:
        if x.is_infinite:
            return self.number(S.Zero) if x is S.Infinity else S.Infinity
        if is_negative(x):
            return self.weighted(-1, S.Zero) - self.number(x)
        k = self._lattice(x)
        return self.weighted(-1, k) - self.number(x - k) * self.weighted(0, k)

    def loss2(self, x: Expr) -> Value:
        if x.is_infinite:
            return self.number(S.Zero) if x is S.Infinity else S.Infinity
        k = self._lattice(x)
        y = k + int(self.discrete)
        if is_negative(y):
            whole = self.weighted(-2, S.Zero) - self.number(y) * self.weighted(-1, S.Zero)
            whole += self.number(y * k / 2)
        else:
            whole = self.weighted(-2, y)
        if (part := x - k) == 0:
            return whole
        edge = self.number(part * (1 - part) / 2) * self.sf(y)
        return whole - self.number(part) * self.loss1(y) - edge
