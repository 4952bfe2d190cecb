"""What exactph assumes about the private parts of sympy and mpmath.

A failure names the assumption that a new release has broken. Mend it in `sympy_internals.py`, or in
the class that the assumption names.
"""

import re
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
import sympy
from sympy import Add, CRootOf, Float, ImmutableMatrix, Interval, Mul, Rational, S, sqrt

import exactph
from exactph.arithmetic.numbers import sympy_internals as internals
from exactph.arithmetic.numbers.comparable import comparable
from exactph.arithmetic.numbers.lazy_reals import Root, adopt_root
from exactph.arithmetic.numbers.rationals import coprime_ratio

x, y = sympy.symbols("x y")
LONG = 3**2000
CUBIC = x**3 - x - 1


def an_mpf_holds_sign_mantissa_exponent_and_length():
    value = mpmath.mpf(-0.375)
    assert [internals.is_binary(v) for v in (value, Float(1), 1.0)] == [True, True, False]
    assert internals.binary_of(value) == internals.binary_of(Float(-0.375)) == (-3, -3)
    assert internals.mantissa_bits(value) == 2


def an_mpf_can_be_filled_in_without_rounding():
    assert int(internals.binary_to_mpf((2**200 + 1, 1), mpmath.mpf)) == 2**201 + 2


def libmp_rounds_to_nearest_and_strips_zero_bits():
    assert internals.round_binary((-0b10111, 0), 3) == (-3, 3)
    mantissa, exponent = internals.round_ratio(1, 10, 53)
    assert mantissa * Fraction(2) ** exponent == Fraction(0.1)
    assert internals.binary_to_double((2**60 - 1, -60)) == 1.0


def libmp_counts_and_writes_decimal_digits():
    assert internals.digits_in(53) == 15
    assert internals.binary_text((-3, -3), 5) == "-0.37500"


def a_float_keeps_its_precision():
    assert internals.precision_of(Float(1, precision=77)) == 77
    assert internals.binary_to_float((LONG, 0), 77) == Float(LONG, precision=77)
    assert internals.binary_to_float((0, 0), 77) is S.Zero
    assert str(internals.decimal_to_float(-12345, -(10**9), 5)) == "-1.2345e-999999996"


def a_fraction_can_be_built_without_a_gcd_and_in_a_subclass():
    assert internals.reduced_rational(2, 6).q == 6
    assert type(coprime_ratio(LONG, 2)) is not Rational


def a_number_is_hashed_by_the_name_of_its_class():
    assert {coprime_ratio(LONG, 2), coprime_ratio(LONG, 1)} == {Rational(LONG, 2), S(LONG)}


def a_node_can_be_built_from_its_arguments_alone():
    assert internals.unevaluated(Interval, S.One, S(2), S.true, S.false) == Interval.Lopen(1, 2)
    assert internals.presorted(Add, [y, x]).args == (y, x)
    assert internals.presorted(Mul, (2 * x).args, commutative=True) == 2 * x


def an_expression_is_hashed_and_sorted_by_the_name_of_its_class():
    for value in (x + 1, 2 * x, sqrt(x), sympy.exp(x)):
        twin = internals.rebuilt(internals.lookalike_class(value.func), value)
        assert type(twin) is not type(value)
        assert (hash(twin), twin.sort_key()) == (hash(value), value.sort_key())
        assert twin.is_commutative


def a_matrix_over_exraw_keeps_the_objects_it_is_given():
    entry = coprime_ratio(LONG, 2)
    for kind in (ImmutableMatrix, sympy.ImmutableSparseMatrix):
        matrix = internals.matrix_as_given(kind, (1, 2), {(0, 1): entry})
        assert (type(matrix), matrix[0, 0], type(matrix[0, 1])) == (kind, 0, type(entry))


def a_crootof_is_its_poly_and_index_so_that_root_can_stand_for_it():
    theirs = CRootOf(CUBIC, 0)
    ours = adopt_root(theirs)
    assert type(ours) is Root
    assert (theirs == ours, hash(ours), ours - theirs) == (True, hash(theirs), 0)


def clearing_the_cache_forgets_equal_expressions():
    before = sympy.exp(x + y)
    internals.forget_cached_expressions()
    assert sympy.exp(x + y) is not before


def a_registered_conversion_comes_before_that_of_a_base_class():
    kind = type("Marked", (mpmath.mpf,), {})
    internals.register_conversion(kind, lambda _: x)
    assert sympy.sympify(internals.binary_to_mpf((1, 0), kind)) == x


def inequalities_are_dispatched_to_eval_is_ge():
    end, below = comparable(sqrt(2)), Rational(sympy.integer_nthroot(2 * 10**800, 2)[0], 10**400)
    assert (end > below, end <= below, below < end) == (S.true, S.false, S.true)


def lambdify_asks_root_and_moment_relation_for_their_code():
    root = adopt_root(CRootOf(CUBIC, 0))
    for module in ("math", "mpmath"):
        value = sympy.lambdify([], root, module)()
        assert abs(value**3 - value - 1) < 1e-14
    names = sympy.symbols("n2:10")
    erlang = [Fraction(4 + i, 5) for i in range(2, 11)]
    assert sympy.lambdify(names, exactph.moment_relation(10), "math")(*erlang[:-1]) == erlang[-1]


@pytest.mark.parametrize(
    "assumption",
    [
        an_mpf_holds_sign_mantissa_exponent_and_length,
        an_mpf_can_be_filled_in_without_rounding,
        libmp_rounds_to_nearest_and_strips_zero_bits,
        libmp_counts_and_writes_decimal_digits,
        a_float_keeps_its_precision,
        a_fraction_can_be_built_without_a_gcd_and_in_a_subclass,
        a_number_is_hashed_by_the_name_of_its_class,
        a_node_can_be_built_from_its_arguments_alone,
        an_expression_is_hashed_and_sorted_by_the_name_of_its_class,
        a_matrix_over_exraw_keeps_the_objects_it_is_given,
        a_crootof_is_its_poly_and_index_so_that_root_can_stand_for_it,
        clearing_the_cache_forgets_equal_expressions,
        a_registered_conversion_comes_before_that_of_a_base_class,
        inequalities_are_dispatched_to_eval_is_ge,
        lambdify_asks_root_and_moment_relation_for_their_code,
    ],
)
def test_assumption(assumption):
    try:
        assumption()
    except Exception as error:
        raise AssertionError(
            f"With sympy {sympy.__version__} and mpmath {mpmath.__version__} it no longer holds "
            f"that {assumption.__name__.replace('_', ' ')}."
        ) from error


PRIVATE = re.compile(
    r"\b(_mp[fc]_|_prec|_from_args|_fromrep|from_coprime_ints|libmp|Float\._new|sympy\.core"
    r"|multipledispatch|(Basic|Expr)\.__new__)\b"
)


def test_no_other_module_reaches_into_them():
    package = Path(exactph.__file__).parent
    found = [
        (path.name, use[0])
        for path in package.rglob("*.py")
        if path.name != "sympy_internals.py"
        for use in PRIVATE.finditer(path.read_text(encoding="utf-8"))
    ]
    assert found == []
