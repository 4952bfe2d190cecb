"""The ADPH paper's tables 6 to 10: fits to the discretised benchmark laws."""

from functools import cache, partial

from sympy import Rational

import exactph as ep
from exactph.papers.adph import PAPER
from exactph.papers.comparison import Agreement, Departure, PrintedValue, Rule, last_place
from exactph.papers.item import Computed, Item

_POINTS = 100  # the grid that table 9 agrees with, though the text states another
_CELLS = [(order, step) for order in (2, 4, 8) for step in ("0.1", "0.05")]
_STATED = ", stated grid"

# By table: its measure, its title, and the name of its column for the law itself.
_COLUMNS = {
    6: ("mean_error", "Error of the mean", "mean"),
    7: ("variance_error", "Error of the variance", "variance"),
    8: ("third_moment_error", "Error of the third central moment", "third central moment"),
    9: ("cross_entropy", "Cross entropy", "entropy"),
    10: ("area_difference", "Area difference", None),
}
# By table and law, as printed: the law's own value if there is one, and then the cells.
_TABLES = {
    6: {
        "W1": "0.9027 0.0144 0.0352 0.0018 0.0142 0.0031 0.0043",
        "W2": "2.0000 0.5148 0.6417 0.5203 0.6705 0.5297 0.6711",
        "L1": "1.0000 0.2195 0.3703 0.3215 0.4721 0.3224 0.4945",
        "L2": "1.0000 0.0918 0.0339 0.0751 0.0794 0.0744 0.0758",
        "L3": "1.0000 0.0194 0.0226 0.0107 0.0337 0.0036 0.0072",
        "U1": "0.5000 0.0904 0.0667 0.0996 0.0375 0.1000 0.0492",
        "U2": "1.5000 0.0308 0.0024 0.0215 0.0387 0.0014 0.0147",
        "SE": "1.5000 0.0148 0.0503 0.0238 0.0200 0.0355 0.0623",
        "ME": "1.0494 0.0706 0.0831 0.0709 0.1334 0.0709 0.0755",
        "EX": "1.0000 0.0181 0.0560 0.0170 0.0467 0.0176 0.0353",
    },
    7: {
        "W1": "0.3756 0.1704 0.0402 0.0136 0.0497 0.0288 0.0262",
        "W2": "20.000 0.9161 0.9600 0.9057 0.9618 0.9128 0.9629",
        "L1": "24.534 0.9282 0.9604 0.9347 0.9714 0.9350 0.9736",
        "L2": "0.8964 0.4661 0.3977 0.4194 0.4510 0.4286 0.4392",
        "L3": "0.0408 0.9922 10.405 0.9926 4.2794 0.9928 0.8861",
        "U1": "0.0833 0.6109 0.7544 0.1611 0.1915 0.0070 0.0522",
        "U2": "0.0833 11.479 10.308 4.2027 4.3402 0.5621 1.5680",
        "SE": "1.2500 0.0890 0.1224 0.1732 0.2044 0.1873 0.2765",
        "ME": "0.9530 0.3267 0.3765 0.1358 0.3561 0.3080 0.3190",
        "EX": "1.0000 0.0396 0.1953 0.0773 0.2075 0.1246 0.1884",
    },
    8: {
        "W1": "0.2468 0.7011 0.3739 0.0263 0.1875 0.0899 0.0723",
        "W2": "592.00 0.9917 0.9977 0.9889 0.9976 0.9902 0.9977",
        "L1": "16573 0.9995 0.9998 0.9995 0.9999 0.9995 0.9999",
        "L2": "3.1315 0.8061 0.7974 0.7833 0.8149 0.8053 0.8152",
        "L3": "0.0050 74.82 83.019 11.362 18.847 0.1713 2.1075",
        "U1": "0.0000 0.3949 0.4090 0.2826 0.2987 0.2482 0.2625",
        "U2": "0.0000 8.5742 7.4103 4.8749 5.3990 3.3664 3.8605",
        "SE": "2.0000 0.1740 0.4032 0.4917 0.6468 0.4752 0.1260",
        "ME": "1.9929 0.4958 0.6240 0.1261 0.5418 0.5922 0.6278",
        "EX": "2.0000 0.0490 0.4366 0.1249 0.4579 0.3114 0.4689",
    },
    9: {
        "W1": "0.7869 0.7740 0.7868 0.7688 0.7810 0.7686 0.7803",
        "W2": "1.1546 0.8707 0.5096 0.8478 0.5061 0.8577 0.5138",
        "L1": "0.3745 0.1620 0.0866 0.1315 0.0420 0.1314 0.0457",
        "L2": "0.8756 0.8940 0.8284 0.8910 0.8256 0.9034 0.8257",
        "L3": "-0.2104 0.5300 0.5845 0.0982 0.2141 -0.1978 -0.1252",
        "U1": "0.0000 0.1528 0.1822 0.0722 0.1016 0.0172 0.0562",
        "U2": "0.0000 1.0041 1.0071 0.5801 0.6525 0.2201 0.3280",
        "SE": "1.2950 1.3327 1.2820 1.2983 1.2382 1.2883 1.2287",
        "ME": "0.7277 0.9439 0.9049 0.9013 0.8712 0.8609 0.8201",
        "EX": "1.0000 0.9455 0.9317 0.9442 0.9312 0.9460 0.9286",
    },
    10: {
        "W1": "0.0710 0.0948 0.0248 0.0208 0.0088 0.0103",
        "W2": "0.1879 0.2095 0.1445 0.1976 0.1512 0.1972",
        "L1": "0.2259 0.2782 0.0099 0.0191 0.0063 0.0054",
        "L2": "0.0613 0.0951 0.0396 0.0358 0.0371 0.0306",
        "L3": "1.0233 1.0733 0.6274 0.7574 0.0248 0.3099",
        "U1": "0.4270 0.4162 0.2773 0.2886 0.1227 0.1892",
        "U2": "1.2994 1.2107 0.7871 0.8975 0.3091 0.4832",
        "SE": "0.2788 0.2770 0.1592 0.1824 0.0913 0.1260",
        "ME": "0.4698 0.5006 0.3845 0.4184 0.2668 0.3151",
        "EX": "0.0458 0.0275 0.0284 0.0341 0.0147 0.0254",
    },
}

# The cells that are worse than printed, with what comes out. "L1 2 0.1" is law, phases and step.
_WORSE = {
    6: {"L1 2 0.1": "0.3216", "L1 2 0.05": "0.4767", "L1 4 0.05": "0.4767"}
    | {"L2 2 0.05": "0.0454", "SE 4 0.05": "0.0370"},
    7: {"W1 2 0.05": "0.1437", "L1 2 0.1": "0.9513", "L1 2 0.05": "0.9758"}
    | {"L3 2 0.1": "8.8013", "L3 4 0.1": "2.6755", "U1 8 0.1": "0.0247", "SE 2 0.1": "0.1347"}
    | {"U2 2 0.05": "11.6000", "U2 4 0.05": "4.8500", "U2 8 0.1": "0.5750"},
    8: {"W1 2 0.05": "0.6272", "W1 4 0.1": "0.0523", "L3 2 0.05": "83.4106"}
    | {"SE 2 0.1": "0.2728", "SE 8 0.05": "0.3747", "ME 4 0.1": "0.3542"},
    9: {},
    10: {"W1 2 0.1": "0.0771", "L2 2 0.1": "0.0803", "U1 2 0.05": "0.4308", "U2 2 0.05": "1.2175"}
    | {"L1 4 0.1": "0.0219", "L1 4 0.05": "0.0589", "L1 8 0.1": "0.0203", "L1 8 0.05": "0.0447"}
    | {"SE 2 0.1": "0.2811", "SE 2 0.05": "0.2885", "ME 2 0.1": "0.4835", "ME 2 0.05": "0.5075"},
}
_WORSE_ON_THE_STATED_GRID = {
    f"{law} {order} {step}": value
    for (law, step), values in {
        ("W2", "0.1"): ("1.1251", "1.0718", "1.0712"),
        ("W2", "0.05"): ("1.1396", "1.0631", "1.0624"),
        ("L1", "0.1"): ("0.2482", "0.1992", "0.1988"),
        ("L1", "0.05"): ("0.2882", "0.2285", "0.2279"),
        ("L2", "0.05"): ("0.8460", "0.8404", "0.8398"),
        ("SE", "0.05"): ("1.3135", "1.2749", "1.2642"),
        ("ME", "0.05"): ("0.9141", "0.8750", "0.8269"),
        ("EX", "0.05"): ("0.9397", "0.9383", "0.9373"),
    }.items()
    for order, value in zip((2, 4, 8), values, strict=True)
}
_IMPOSSIBLE = {(7, "L3 2 0.1"), (7, "L3 4 0.1")}

_AS_GOOD, _AS_RECORDED = Rule("at most", "0.002"), Rule("within", "0.002")
_NOT_MINIMISED = (
    "The fit minimises the cross entropy and not this measure, and its cross entropy is below the "
    "printed one."
)
_TOO_STEADY = "No DPH of this order, with the mean of table 6, has so small a variance (theorem 2)."
_LONGER_GRID = (
    f"The stated grid has more than {_POINTS} points here, so it holds more of the tail than the "
    "one that the printed values agree with."
)
_ENTROPIES = {
    "W2": Departure("The entropy is 1 + log 2 less Euler's constant.", {"1.1546": "1.1159"}),
    "L1": Departure("The entropy is log(1.8 sqrt(2 pi e)) - 1.62.", {"0.3745": "0.3867"}),
}


def _label(law: str, order: int, step: str) -> str:
    return f"{law}, {order} phases, step {step}"


@cache
def _measures(law: str, order: int, step: str, points: int | None) -> "ep.FitMeasures":
    return ep.fit_discretized(law, step, order, points=points).measures


def _own_value(table: int, law: str) -> float:
    from exactph.fitting.density.measures import central

    if table == 9:
        return ep.fit_measures(law, ep.PH.exponential(1)).entropy
    return central([ep.benchmark_law(law).moment(k) for k in (1, 2, 3)])[table - 6]


def rows(table: int, law: str) -> Computed:
    """One law's part of a table."""
    measure, _, own = _COLUMNS[table]
    if own:
        yield f"{law} {own}", Rational(_own_value(table, law))
    grids = {"": _POINTS, _STATED: None} if table == 9 else {"": _POINTS}
    for grid, points in grids.items():
        for order, step in _CELLS:
            reached = getattr(_measures(law, order, step, points), measure)
            yield _label(law, order, step) + grid, Rational(reached)


def _table(table: int) -> Computed:
    for law in _TABLES[table]:
        yield from rows(table, law)


def _cell(figure: str, instead: str | None, reason: str, status: Agreement) -> PrintedValue:
    departure = Departure(reason, {figure: instead}, status, _AS_RECORDED) if instead else None
    return PrintedValue(figure, _AS_GOOD, departure)


def _printed(table: int) -> dict[str, PrintedValue]:
    printed = {}
    for law, line in _TABLES[table].items():
        figures = line.split()
        if own := _COLUMNS[table][2]:
            figure = figures.pop(0)
            close = Rule("within", f"{float(2 * last_place(figure)):g}")
            printed[f"{law} {own}"] = PrintedValue(figure, close, _ENTROPIES.get(law))
        for (order, step), figure in zip(_CELLS, figures, strict=True):
            cell, label = f"{law} {order} {step}", _label(law, order, step)
            wrong = (table, cell) in _IMPOSSIBLE
            why = (
                (_TOO_STEADY, Agreement.ERRATUM) if wrong else (_NOT_MINIMISED, Agreement.EXPLAINED)
            )
            printed[label] = _cell(figure, _WORSE[table].get(cell), *why)
            if table == 9:
                instead = _WORSE_ON_THE_STATED_GRID.get(cell)
                printed[label + _STATED] = _cell(figure, instead, _LONGER_GRID, Agreement.EXPLAINED)
    return printed


ITEMS = tuple(
    Item(
        f"adph-table-{table}",
        PAPER,
        f"table {table}",
        f"{title} of fits to discretised laws",
        partial(_table, table),
        _printed(table),
        f"Each law is put on {_POINTS} points by (36). The paper does not mention that number, "
        "which is inferred from table 9. The grid that it states ends at the 0.995 quantile, and "
        "table 9 is also computed on that. The fits are in floats.",
        slow=True,
    )
    for table, (_, title, _) in _COLUMNS.items()
)
