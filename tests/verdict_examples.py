"""Verdicts that are quick to build, with at least one of every certificate class and reason."""

from collections.abc import Callable
from warnings import catch_warnings

from sympy import Rational, pi, sqrt

import exactph as ep

LOOP = ep.PH([1, 0, 0], [[-3, 3, 0], [0, -2, 2], [1, 0, -2]])
RING = ep.PH(["1/4"] * 4, [[-5, 1, 0, 0], [0, -4, 2, 0], [0, 0, -3, 1], ["1/2", 0, 0, -1]])
BRANCHES = ep.PH.hyperexponential(["1/2", "1/4", "1/4"], [1, 2, 3])
CLOCK = ep.DPH([1, 0, 0], [[0, 1, 0], [0, 0, 1], ["1/2", 0, 0]])
SWING = ep.DPH([1, 0], [[0, "1/2"], [1, 0]])
MESH = ep.DPH(
    ["1/2", "1/4", "1/4"], [["1/9", "2/3", "1/9"], ["1/9", "1/9", "1/2"], ["1/2", "1/9", "1/9"]]
)
LAST = ep.PH.cf1(["3/7", 0, "2/7", "2/7"], [1, 1, 2, 4]).moments(6).normalized
STEPS = ep.DPH.cf1(["1/2", "1/4", "1/4"], ["1/4", "1/2", 1])


def modes(*weights):
    """The weights of the rates 1, 2, 3, ..."""
    size = len(weights)
    return ep.ME(weights, [[-(i + 1) * (i == j) for j in range(size)] for i in range(size)])


def wave(rate):
    return ep.ME(["9/10", "1/20", "1/20"], [[-2, 0, 0], [0, -rate, 1], [0, -1, -rate]])


def feedback(alpha, x1, x2, x3, x13):
    return ep.PH(alpha, [[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]])


def normalized(*values, mean=1):
    return ep.Moments.from_normalized(values, mean)


def changed():
    with catch_warnings(action="ignore"):
        near = ep.PH.hyperexponential(["1/2", "1/2"], [1, "1.000001"])
        return ep.canonical(near, tolerance="1e-4")


EXAMPLES: dict[str, Callable[[], ep.Verdict]] = {
    # Matches
    "cf1": lambda: ep.match([1, 3, 20]),
    "cf1 in discrete time": lambda: ep.match(STEPS.moments(5), "adph"),
    "cf1 of irrational moments": lambda: ep.match([1, 3, 14 * sqrt(2)]),
    "cf1 in mean units": lambda: ep.match([pi, 3 * pi**2, 20 * pi**3]),
    "two_moments": lambda: ep.match([1, "1.3"], method="two_moments"),
    "three_moments": lambda: ep.match([1, 3, "21/2"], order="any"),
    "telek_heindl": lambda: ep.match([1, 3, 20], method="telek_heindl"),
    "minimal": lambda: ep.match([1, "1.4", "2.6"], method="minimal"),
    "erlang_coxian": lambda: ep.match([1, 3, 12], method="erlang_coxian"),
    "erlang_coxian_positive": lambda: ep.match([1, 3, 12], method="erlang_coxian_positive"),
    "hyperexponential": lambda: ep.match([1, 3, 20], method="hyperexponential"),
    "adjusted": lambda: ep.match([1, "1.2", 2], order=2, adjust=True),
    "erlang_mixture": lambda: ep.match([1, 2.5, 25, 850, 44200], order="any", budget=0),
    "extra_phases": lambda: ep.match(modes(2, -3, 2).moments(7)),
    "finite_law": lambda: ep.match([3, 9, 27, 81], "adph", "any"),
    "search": lambda: ep.match([1, 1.3, 2.1, 4.1], order=6),
    "ph3": lambda: ep.match(LOOP.moments(5), "ph"),
    "unicyclic_search": lambda: ep.match(RING.moments(7), "ph"),
    "dph2": lambda: ep.match(SWING.moments(3), "dph"),
    "cyclic_search": lambda: ep.match(MESH.moments(5), "dph"),
    "nonnegative_density": lambda: ep.match(modes(3, -6, 4).moments(5), "me"),
    "within_tolerance": lambda: ep.match([1, 1.49, 2.9], order=2, tolerance="0.05"),
    "within printed digits": lambda: ep.match(["1.00", "1.49", "2.9"], "aph", 3, "printed"),
    "exact within a tolerance": lambda: ep.match([1, 3, 20], tolerance="1e-6"),
    # Canonical forms
    "form cf1": lambda: ep.canonical(BRANCHES),
    "form cf2": lambda: ep.canonical(BRANCHES, "cf2"),
    "form cf3": lambda: ep.canonical(BRANCHES, "cf3"),
    "form cf3 in discrete time": lambda: ep.canonical(STEPS, "cf3"),
    "form with mass at zero": lambda: ep.canonical(ep.PH(["1/2", "1/4"], [[-2, 0], [0, -1]])),
    "form f1": lambda: ep.canonical(BRANCHES, "ph3"),
    "form f2": lambda: ep.canonical(feedback(["1/3"] * 3, 3, 3, 2, 1), "ph3"),
    "form f3": lambda: ep.canonical(feedback(["1/2", 0, "1/2"], 10, 2, 1, 1), "ph3"),
    "form unicyclic": lambda: ep.canonical(feedback(["1/3"] * 3, 5, 3, 2, 1), "unicyclic"),
    "form ph4": lambda: ep.canonical(RING, "ph4"),
    "form A24": lambda: ep.unicyclic_search(ep.PH.erlang(4, 1), "A24"),
    "form monocyclic": lambda: ep.canonical(LOOP, "monocyclic"),
    "form ph": lambda: ep.canonical(SWING, "ph"),
    "given_chain": lambda: ep.canonical(CLOCK, "ph"),
    "form of a changed law": changed,
    "no form": lambda: ep.canonical(LOOP),
    "no form of three phases": lambda: ep.canonical(RING, "ph3"),
    # Obstacles
    "not_moments": lambda: ep.match([1, "1/2", 3]),
    "discrete_law": lambda: ep.match([1, 1, 1]),
    "a value that is not whole": lambda: ep.match(["5/2", "25/4", "125/8"], "adph"),
    "order_too_low in discrete time": lambda: ep.match([3, 9, 27, 81, 243], "adph", 2),
    "a finite law": lambda: ep.match([9, 81, 729], "adph", 5),
    "between whole numbers": lambda: ep.match(["5/2", "6.3"], "adph", "any"),
    "scv_too_low": lambda: ep.match([1, "6/5"], order=2),
    "n3_too_low": lambda: ep.match(normalized("2.5", "3.0", "4.2")),
    "n3_too_high": lambda: ep.match(normalized("1.4", "2.6", "4.1")),
    "not_hyperexponential": lambda: ep.match([1, "3/2", 3], method="hyperexponential"),
    "order_too_low": lambda: ep.match([1, 3, 20, 300, 9000], order=2),
    "complex_rates": lambda: ep.match(normalized("1.8", "2.4")),
    "negative_rate": lambda: ep.match([1, 3, "19/2"], order=2),
    "negative_rate in mean units": lambda: ep.match([pi, 3 * pi**2, 10 * pi**3]),
    "mass_at_zero": lambda: ep.match([1, 3, "27/2"], order=2),
    "infinite_rate": lambda: ep.match(normalized("1.8", "2.4", "3.2", "4.0"), "me"),
    "probability_above_one": lambda: ep.match(normalized("1.6", "2.4", mean=2), "adph"),
    "negative_probability": lambda: ep.match(modes(2, -3, 2).moments(5)),
    "one extra phase fails": lambda: ep.match(modes(3, "-5.9", "3.9").moments(7)),
    "no PH(3): negative_rate": lambda: ep.match(normalized(3, 6, "6.8", "8.0"), "ph"),
    "no PH(3): negative_probability": lambda: ep.match(modes(4, -6, 3).moments(5), "ph"),
    "no PH(3): negative_density": lambda: ep.match(modes(2, "-1/2", "-1/2").moments(5), "ph"),
    "no PH(3): complex_slowest_rate": lambda: ep.match(wave(1).moments(5), "ph"),
    "no PH(3): oscillation": lambda: ep.match(wave(2).moments(5), "ph"),
    "not_dph2": lambda: ep.match(normalized("1.8", "2.4", mean=10), "dph"),
    "an unstable pole": lambda: ep.match(normalized("2.5", "4.0", "4.6", "5.8"), "me"),
    "negative_density": lambda: ep.match(wave(1).moments(5), "me"),
    "zero_density": lambda: ep.match(modes(3, -6, 4).moments(9), "ph"),
    "a slow wave": lambda: ep.canonical(wave(2), "monocyclic"),
    "no_completion": lambda: ep.match(normalized("2.5", "4.0", "5.0"), "ph"),
    "no last moment": lambda: ep.match(
        normalized(*LAST[:-1], LAST[-1] - Rational(1, 1000)), order=4
    ),
    "a tree of cases": lambda: ep.match([1, 1.3, 2.1, 4.1], order=4, tolerance="1e-5"),
    "a scale mixture": lambda: ep.match(normalized("1.3", "1.62", "1.9"), order=4),
    "a bound with cycles": lambda: ep.match([1, 3, "9.01"], "ph", 6, "1e-6"),
    "not_moments within a tolerance": lambda: ep.match([1, "1/2", 3], tolerance="0.01"),
    "too regular within a tolerance": lambda: ep.match([1, "1.1"], order=3, tolerance="0.001"),
    "a regular Hankel matrix": lambda: ep.match([1, 3, 20], order=1, tolerance="0.001"),
    # No answer
    "undecided": lambda: ep.match([1, 1.3, 2.1, 4.1], order=5, budget=0),
    "undecided with a transform": lambda: ep.match(MESH.moments(5), "dph", budget=0),
    "undecided by a method": lambda: ep.match([1, 3, 12], "ph", 3, method="erlang_coxian_positive"),
    "undecided by a search": lambda: ep.unicyclic_search(modes(2, -1, "1/2", "-1/2")),
}
