"""The six examples of the ADPH paper."""

from collections.abc import Iterable

import sympy
from sympy import Expr, Matrix, Rational, Symbol

import exactph as ep
from exactph.papers.comparison import Departure, PrintedValue
from exactph.papers.item import Computed, Item

PAPER = (
    'Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type distributions: properties '
    'and a parameter estimation algorithm"'
)


def _stationary(scv: Expr, rate: Symbol) -> Expr:
    (root,) = sympy.solve(scv.diff(rate), rate)
    return root


def _example_1() -> Computed:
    x, y, m = sympy.symbols("x y m")
    chains = {"CPH": ep.PH.hypoexponential([x, y]), "DPH": ep.DPH.cf1([1, 0], [x, y])}
    for name, chain in chains.items():
        yield f"{name} mean", chain.mean()
        yield f"{name} variance", chain.var()
        yield f"{name} cv2", chain.scv()
        yield f"{name} best y for x", _stationary(chain.scv(), y)
        (x_at_mean,) = sympy.solve(chain.mean() - m, x)
        scv = sympy.cancel(chain.scv().subs(x, x_at_mean))
        best = _stationary(scv, y)
        yield f"{name} x at mean m", x_at_mean
        yield f"{name} cv2 at mean m", scv
        yield f"{name} best x, y for m", (x_at_mean.subs(y, best), best)
        yield f"{name} least cv2 for m", sympy.expand(scv.subs(y, best))


_EXAMPLE_1 = {
    "CPH mean": "1/x + 1/y",
    "CPH variance": "1/x**2 + 1/y**2",
    "CPH cv2": "(x**2 + y**2)/(x + y)**2",
    "CPH best y for x": "x",
    "CPH x at mean m": "y/(m*y - 1)",
    "CPH cv2 at mean m": "(2 - 2*m*y + m**2*y**2)/(m**2*y**2)",
    "CPH best x, y for m": "2/m, 2/m",
    "CPH least cv2 for m": "1/2",
    "DPH mean": "1/x + 1/y",
    "DPH variance": "1/x**2 - 1/x + 1/y**2 - 1/y",
    "DPH cv2": "(x**2 - x**2*y + y**2 - x*y**2)/(x + y)**2",
    "DPH best y for x": "x*(2 + x)/(2 - x)",
    "DPH x at mean m": "y/(m*y - 1)",
    "DPH cv2 at mean m": "(2 - 2*m*y - m*y**2 + m**2*y**2)/(m**2*y**2)",
    "DPH best x, y for m": "2/m, 2/m",
    "DPH least cv2 for m": "1/2 - 1/m",
}


def _figure_2() -> ep.DPH:
    return ep.DPH(sympy.symbols("alpha1 alpha2"), [["0.3", "0.5"], [0, "0.6"]])


def _example_2() -> Computed:
    chain = _figure_2()
    for k, path in enumerate(ep.paths(chain), 1):
        yield f"P(r{k})", path.probability / chain.alpha[path.phases[0]]
        yield f"F(z, r{k})", path.distribution.pgf(Symbol("z"))


_EXAMPLE_2 = {
    "P(r1)": "2/7",
    "F(z, r1)": "0.7*z/(1 - 0.3*z)",
    "P(r2)": "5/7",
    "F(z, r2)": "0.7*z/(1 - 0.3*z)*0.4*z/(1 - 0.6*z)",
    "P(r3)": "1",
    "F(z, r3)": "0.4*z/(1 - 0.6*z)",
}


def _binary(vector: Iterable[int]) -> str:
    return f"[{' '.join(map(str, vector))}]"


def _example_3() -> Computed:
    chances = [Rational(k, 6) for k in range(1, 6)]
    matrix = Matrix.diag(*(1 - chance for chance in chances))
    matrix[1, 3] = chances[1]
    (path,) = ep.paths(ep.DPH([0, 1, 0, 0, 0], matrix))
    basic = [basic for basic in reversed(path.basic_paths) if basic.probability]
    yield "path", _binary(path.vector)
    yield "basic paths", [_binary(leaf.vector) for leaf in basic]
    yield "weights", [leaf.probability for leaf in basic]


def _example_4() -> Computed:
    paths = list(ep.paths(_figure_2()))
    yield "u1, u2, u3", [_binary(path.vector) for path in paths]
    yield "w1", paths[2].basic_paths[-1].probability
    yield "a1, a2", [basic.probability for basic in ep.basic_paths(_figure_2())]


_SWAPPED = Departure(
    "The two weights are swapped: a1 enters the first phase, and so belongs to the longer path.",
    {
        "2/7*alpha1 + 4/7*alpha2, 5/7*alpha1 + 3/7*alpha2": (
            "5/7*alpha1 + 3/7*alpha2, 2/7*alpha1 + 4/7*alpha2"
        )
    },
)


def _example_5() -> Computed:
    yield "least cv2, n = 1 to 4", [ep.min_scv_dph(n, "4.5") for n in range(1, 5)]
    yield "least cv2, n = 5, 10, 100", [ep.min_scv_dph(n, "4.5") for n in (5, 10, 100)]
    yield "crossover at mean 4.5", ep.crossover_order("4.5")
    yield "least crossover, 4 <= m < 5", ep.crossover_order(integer_part=4)
    yield "crossover at mean 4.444...", ep.crossover_order("40/9")


def _example_6() -> Computed:
    yield "least cv2, m = 1 to 5", [ep.min_scv_dph(5, m) for m in range(1, 6)]
    halves = [m + Rational(1, 2) for m in range(1, 5)]
    yield "least cv2, m = 1.5 to 4.5", [ep.min_scv_dph(5, m) for m in halves]
    yield "least cv2, m = 6, 10, 1000", [ep.min_scv_dph(5, m) for m in (6, 10, 1000)]


ITEMS = (
    Item(
        "adph-example-1",
        PAPER,
        "example 1",
        "Two phases in series, continuous and discrete",
        _example_1,
        {label: PrintedValue(text) for label, text in _EXAMPLE_1.items()},
        "x and y are the paper's lambda1 and lambda2, or its beta1 and beta2.",
    ),
    Item(
        "adph-example-2",
        PAPER,
        "example 2",
        "The paths of an ADPH(2)",
        _example_2,
        {label: PrintedValue(text) for label, text in _EXAMPLE_2.items()},
    ),
    Item(
        "adph-example-3",
        PAPER,
        "example 3",
        "A path as a mixture of basic paths",
        _example_3,
        {
            "path": PrintedValue("[0 1 0 1 0]"),
            "basic paths": PrintedValue("[0 0 0 1 1], [0 0 1 1 1], [0 1 1 1 1]"),
        },
        "The paper leaves the phases' parameters open. Here they are p = 1/6, ..., 5/6.",
    ),
    Item(
        "adph-example-4",
        PAPER,
        "example 4",
        "The CF1 of an ADPH(2)",
        _example_4,
        {
            "u1, u2, u3": PrintedValue("[0 1], [1 1], [1 0]"),
            "w1": PrintedValue("4/7"),
            "a1, a2": PrintedValue(
                "2/7*alpha1 + 4/7*alpha2, 5/7*alpha1 + 3/7*alpha2", departure=_SWAPPED
            ),
        },
    ),
    Item(
        "adph-example-5",
        PAPER,
        "example 5",
        "The least cv2 at mean 4.5",
        _example_5,
        {
            "least cv2, n = 5, 10, 100": PrintedValue("1/81, 1/81, 1/81"),
            "least crossover, 4 <= m < 5": PrintedValue("80"),
            "crossover at mean 4.444...": PrintedValue("80"),
        },
        "The rows with nothing printed are points of figure 11.",
    ),
    Item(
        "adph-example-6",
        PAPER,
        "example 6",
        "The least cv2 at order 5",
        _example_6,
        {"least cv2, m = 1 to 5": PrintedValue("0, 0, 0, 0, 0")},
        "The rows with nothing printed are points of figure 12, which tends to 1/5.",
    ),
)
