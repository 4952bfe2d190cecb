"""A named form or reason holds for a chain that has it, and for none that differs in one entry."""

from dataclasses import replace
from itertools import product

import pytest
from sympy import Rational, S

import exactph as ep
from exactph.distributions.representation.pair import Representation
from exactph.realization import layouts
from exactph.realization.certificate import Realization
from exactph.realization.reasons import suits
from tests.verdict_examples import CLOCK, LOOP, RING, STEPS, SWING, modes
from tests.verdicts.test_checkers import SHARE, problem


def chain(rates, entries):
    """`entries` lists the starts, such as "s0", the moves, such as "01", and the exits, "2x"."""
    phases, names = range(len(rates)), entries.split()

    def shares(targets, total):
        return [Rational(total * (t in names), sum(t in names for t in targets)) for t in targets]

    rows = []
    for i, rate in enumerate(rates):
        row = shares([f"{i}{j}" for j in (*phases, "x")], int(rate))
        rows.append({j: row[j] for j in phases if row[j]} | {i: -S(int(rate))})
    return Representation.of(shares([f"s{i}" for i in phases], 1), rows)


def holds(form, rates, entries):
    test = layouts._FORMS.get(form) or getattr(layouts, f"is_{form}")
    return test(chain(rates, entries))


@pytest.mark.parametrize(
    ("form", "rates", "entries", "optional"),
    [
        ("cf1", "1223", "s0 01 12 23 3x", "s1 s2 s3"),
        ("cf2", "4123", "s0 01 12 23 3x", "02 03 0x"),
        ("cf3", "3221", "s0 01 12 23 3x", "0x 1x 2x"),
        ("f1", "321", "s0 0x 10 21", "s1 s2"),
        ("f2", "331", "s0 0x 02 10 21", "s1 s2"),
        ("f3", "321", "s0 0x 02 10 21", "s2"),
        ("unicyclic", "321", "s0 0x 10 21", "s1 s2 02"),
        ("A", "1324", "s0 0x 10 21 32", "s1 s2 s3 02 03"),
        ("A13", "1324", "s0 0x 10 21 32", "s1 s2 s3 02"),
        ("A14", "1324", "s0 0x 10 21 32", "s1 s2 s3 03"),
        ("A24", "1324", "s0 0x 10 21 32", "s1 s2 s3 13"),
        ("monocyclic", "1222", "s0 01 12 23 3x", "s1 s2 s3 21 31 32"),
        ("monocyclic", "2222", "s0 01 10 12 23 3x", "s1 s2 s3 32"),
        ("erlang_coxian", "2213", "s0 01 12 23 3x", "1x 2x"),
        ("erlang_mixture", "1122", "s0 01 1x 23 3x", "s2"),
        ("erlang_mixture", "123", "s0 0x 1x 2x", "s1 s2"),
    ],
)
def test_a_form_allows_its_own_entries_alone(form, rates, entries, optional):
    phases = "0123"[: len(rates)]
    every = {a + b for a, b in product("s" + phases, phases + "x") if a != b} - {"sx"}
    assert holds(form, rates, entries)
    allowed = {e for e in every - {*entries.split()} if holds(form, rates, f"{entries} {e}")}
    assert allowed == {*optional.split()}


@pytest.mark.parametrize(
    ("form", "entries", "condition"),
    [
        ("cf1", "s0 01 12 2x", lambda a, b, c: a <= b <= c),
        ("cf2", "s0 01 12 2x", lambda a, b, c: b <= c <= a),
        ("cf3", "s0 01 12 2x", lambda a, b, c: a >= b >= c),
        ("f1", "s0 0x 10 21", lambda a, b, c: a >= b >= c),
        ("f2", "s0 0x 02 10 21", lambda a, b, c: a == b >= c),
        ("f3", "s0 0x 02 10 21", lambda a, b, c: a >= b >= c),
        ("monocyclic", "s0 01 10 12 2x", lambda a, b, c: a == b),
        ("erlang_mixture", "s0 01 12 2x", lambda a, b, c: a == b == c),
    ],
)
def test_a_form_orders_its_rates(form, entries, condition):
    for rates in product("123", repeat=3):
        assert holds(form, rates, entries) == condition(*rates)


def test_a_form_has_its_order_and_its_cycle():
    for order, forms in [(2, "f1"), (3, "f1 unicyclic"), (4, "f1 A"), (5, "")]:
        back = "s0 0x 10 21 32 43", "1" * order
        named = ("f1", "f2", "f3", "unicyclic", "A")
        assert [form for form in named if holds(form, *back[::-1])] == forms.split()
    assert not holds("erlang_coxian", "1233", "s0 01 12 23 3x")
    assert not holds("erlang_mixture", "1123", "s0 01 1x 23 3x")
    assert not holds("erlang_mixture", "111", "s0 01 1x 2x")
    assert layouts.has_form(STEPS, "cf1")
    assert not layouts.has_form(STEPS, "monocyclic")
    assert not layouts.has_form(modes(2, -1), "cf1")


ERLANG, COXIAN = ep.PH.erlang(3, 1), ep.PH.cf1(["1/2", "1/2"], [1, 2])
FORK = ep.PH([1, 0, 0], [[-2, 1, 1], [0, -1, 0], [0, 0, -3]])
FINITE = ep.DPH([1, 0], [[0, "1/2"], [0, 0]])
# The table below names each chain by its letter.
LAWS = ERLANG, COXIAN, FORK, LOOP, RING, STEPS, FINITE, SWING, CLOCK
CHAINS = dict(zip("ecflrsnwk", LAWS, strict=True))


@pytest.mark.parametrize(
    ("reason", "form", "counts", "chains"),
    [
        ("two_moments", None, "2", "ecsn"),
        ("three_moments", None, "3", "ecsn"),
        ("telek_heindl", None, "3", "cnw"),
        ("minimal", None, "3", "ec"),
        ("erlang_coxian_positive", None, "3", "ec"),
        ("erlang_coxian", None, "3", "e"),
        ("erlang_mixture", None, "1234", "e"),
        ("finite_law", None, "1234", "n"),
        ("search", None, "1234", "ecfsn"),
        ("ph3", "f2", "1234", "eflsk"),
        ("dph2", None, "1234", "w"),
        *((reason, "cf2", "", "") for reason in ("ph3", "monocyclic", "unicyclic_search")),
        *((reason, None, "", "") for reason in ("cf1", "given_chain", "cyclic_search", "other")),
        *((reason, None, "", "") for reason in ("hyperexponential", "within_tolerance")),
    ],
)
def test_a_reason_suits_its_own_chains_and_counts_of_moments(reason, form, counts, chains):
    for count in "1234":
        asked = problem([1, 3, 20, 300][: int(count)], "aph", None)
        found = "".join(name for name, law in CHAINS.items() if suits(reason, form, law, asked))
        assert found == chains * (count in counts)


def test_a_given_chain_is_the_one_of_the_law():
    asked = replace(problem(COXIAN.moments(3), "ph", None), law=COXIAN)
    others = [ep.PH.cf1(["1/2", "1/2"], [1, 3]), ep.PH(["1/2", "1/2"], [[-1, 0], [0, -2]]), ERLANG]
    assert suits("given_chain", None, COXIAN, asked)
    assert not any(suits("given_chain", None, other, asked) for other in others)
    assert not suits("given_chain", None, COXIAN, replace(asked, law=ep.ME([2, -1], COXIAN.matrix)))
    assert not suits("search", None, COXIAN, asked)
    mixture = replace(asked, law=None, hyperexponential=True)
    assert [suits(r, "cf1", COXIAN, mixture) for r in ("hyperexponential", "cf1")] == [True, False]


def test_a_match_is_a_member_of_its_own_families():
    mass, mixture = ep.PH(["1/2"], [[-1]]), ep.PH.hyperexponential(["1/2", "1/2"], [1, 2])
    for law, families in [
        (COXIAN, "aph ph me"),
        (mixture, "aph ph me"),
        (LOOP, "ph me"),
        (STEPS, "adph dph"),
        (SWING, "dph"),
        (modes(3, -6, 4), "me"),
        (modes(3, -2), ""),
        (mass, ""),
    ]:
        found = Realization.of(law, "search")
        for family in ("aph", "ph", "me", "adph", "dph"):
            asked = problem(law.moments(2), family, law.order)
            is_member = family in families.split()
            assert found.proves(asked) == is_member
            assert not found.proves(asked.at(law.order - 1))
            assert not found.proves(replace(asked, moments=ep.Moments([law.mean() + SHARE])))
            only_mixtures = replace(asked, hyperexponential=True)
            assert found.proves(only_mixtures) == (is_member and law is mixture)
