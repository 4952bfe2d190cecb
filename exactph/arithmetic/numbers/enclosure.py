"""Rigorous balls around real sympy expressions."""

import math
from collections.abc import Callable, Iterable, Sequence

import sympy
from flint import arb, fmpq
from sympy import Expr

from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.expression_trees import fold
from exactph.errors import NumberError

CONSTANTS: dict[Expr, Callable[[], arb]] = {
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}

_UNARY = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc erfi gamma"

# Keyed by the function and its number of arguments.
FUNCTIONS: dict[tuple[type, int], Callable[..., arb]] = {
    **{(getattr(sympy, name), 1): getattr(arb, name) for name in _UNARY.split()},
    (sympy.Abs, 1): abs,
    (sympy.zeta, 1): arb.zeta,
    (sympy.Ei, 1): arb.ei,
    (sympy.loggamma, 1): arb.lgamma,
    (sympy.LambertW, 1): arb.lambertw,
    (sympy.factorial, 1): lambda x: (x + 1).gamma(),
    (sympy.RisingFactorial, 2): arb.rising,
    (sympy.binomial, 2): lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    (sympy.beta, 2): lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    (sympy.uppergamma, 2): lambda s, x: x.gamma_upper(s),
    (sympy.lowergamma, 2): lambda s, x: x.gamma_lower(s),
    (sympy.expint, 2): lambda s, x: x.expint(s),
    (sympy.besseli, 2): lambda n, x: x.bessel_i(n),
    (sympy.besselk, 2): lambda n, x: x.bessel_k(n),
}


class Enclosed:
    """A leaf of an expression that can put a ball around itself."""

    __slots__ = ()

    def enclosure(self, bits: int) -> arb:
        raise NotImplementedError


def operands(node: Expr) -> Sequence[Expr]:
    return () if isinstance(node, Enclosed | sympy.CRootOf) else node.args


def enclose(value: Expr, bits: int) -> arb:
    """Return a ball that contains `value`, computed at `bits` of working precision.

    The ball shrinks as `bits` grows. At too low a precision it may be infinite.
    """
    return enclose_all([value], bits)[0]


def enclose_all(values: Iterable[Expr], bits: int) -> list[arb]:
    with working_precision(bits):
        return fold(values, operands, lambda node, balls: _node_ball(node, balls, bits))


def _node_ball(node: Expr, balls: list[arb], bits: int) -> arb:
    if node.is_Rational:
        return arb(node.p) / arb(node.q)
    if isinstance(node, Enclosed):
        return node.enclosure(bits)
    if node.is_Add:
        return sum(balls)
    if node.is_Mul:
        return math.prod(balls)
    if node.is_Pow:
        return _integer_power(balls[0], node.exp.p) if node.exp.is_Integer else balls[0] ** balls[1]
    if node in CONSTANTS:
        return CONSTANTS[node]()
    if node.func is sympy.gamma and node.args[0].is_Rational:
        return arb.gamma_fmpq(fmpq(node.args[0].p, node.args[0].q))
    if (node.func, len(balls)) in FUNCTIONS:
        return FUNCTIONS[node.func, len(balls)](*balls)
    if node.is_Symbol:
        raise NumberError(f"the symbol {node} needs a value before a number can be computed")
    if node is sympy.I or isinstance(node, sympy.CRootOf):
        raise NumberError("it is not a real number")
    name = node if node.is_Atom else node.func.__name__
    raise NumberError(f"{name} cannot be evaluated with a proved error bound")


def _integer_power(base: arb, exponent: int) -> arb:
    if exponent > 0 and base.contains(0):  # FLINT's power gives up on a ball around zero
        return arb(0, (base.abs_upper() ** exponent).upper())
    return base**exponent
