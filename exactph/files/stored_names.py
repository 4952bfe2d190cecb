"""The names in a model file, and what each stands for.

The keys are the format and never change. The classes and attributes beside them may be renamed.
"""

from typing import NamedTuple

from exactph.arithmetic.algebra.expansions import NewtonCoefficients, PartialFractions
from exactph.arithmetic.algebra.formulas import Formula
from exactph.arithmetic.algebra.linear import Solutions
from exactph.arithmetic.algebra.pade import Recurrence
from exactph.arithmetic.algebra.poles import ComplexRoots, PrincipalPart
from exactph.arithmetic.algebra.roots import RealRoots
from exactph.arithmetic.numbers.lazy_reals import LazyRealVector
from exactph.distributions.combination import Combination
from exactph.distributions.continuous import ME, PH
from exactph.distributions.discrete import DPH, MG
from exactph.distributions.evaluation.evaluator import Quantile
from exactph.distributions.evaluation.lazy_values import (
    ContinuousValues,
    DiscreteValues,
    ModeCoefficients,
)
from exactph.distributions.representation.construction import CompanionForm, Construction
from exactph.distributions.residual import Occupancy, ResidualTerm
from exactph.distributions.scaling import Scaled
from exactph.forms.cf1 import CF1
from exactph.forms.cf2_cf3 import RearrangedCF1
from exactph.forms.monocyclic import BlockRates, Monocyclic, MonocyclicVector
from exactph.forms.ph4_roots import SomeRealRoots
from exactph.forms.ph4_shapes import Unicyclic4
from exactph.forms.unicyclic import Unicyclic
from exactph.matching.erlang_mixture import ErlangMixture
from exactph.matching.horvath_telek.equations import BackwardRule
from exactph.matching.horvath_telek.remainders import Remainder
from exactph.matching.horvath_telek.tree import ReductionPath
from exactph.matching.three_moments.erlang_blocks import ErlangBlocks
from exactph.queues.laws import QueueLaw
from exactph.queues.lazy_values import FirstPassage, QueueDenominator, QueueEntries, QueueTerm


class StoredConstruction(NamedTuple):
    kind: type[Construction]
    attributes: dict[str, str]  # by stored field


class StoredNumbers(NamedTuple):
    kind: type[LazyRealVector]
    input_count: int


DISTRIBUTIONS: dict[str, type[ME | MG]] = {"PH": PH, "DPH": DPH, "ME": ME, "MG": MG}

CONSTRUCTIONS = {
    "cf1": StoredConstruction(CF1, {"function": "function", "extra": "extra"}),
    "erlang_blocks": StoredConstruction(
        ErlangBlocks,
        {"lengths": "lengths", "times": "times", "entries": "entries", "onward": "onward"},
    ),
    "erlang_mixture": StoredConstruction(ErlangMixture, {"shape": "shape", "atoms": "atoms"}),
    "scaled": StoredConstruction(Scaled, {"original": "original", "factor": "factor"}),
    "combination": StoredConstruction(
        Combination, {"operation": "operation", "operands": "operands", "parameters": "parameters"}
    ),
    "queue": StoredConstruction(
        QueueLaw,
        {
            "arrivals": "arrivals",
            "service": "service",
            "counts": "counts",
            "with_service": "with_service",
        },
    ),
    "reduction": StoredConstruction(ReductionPath, {"moments": "moments", "index": "index"}),
    "companion": StoredConstruction(CompanionForm, {"function": "function"}),
    "layout": StoredConstruction(RearrangedCF1, {"original": "original", "layout": "layout"}),
    "monocyclic": StoredConstruction(
        Monocyclic,
        {"function": "function", "sizes": "sizes", "rates": "rates", "feedbacks": "feedbacks"},
    ),
    "unicyclic": StoredConstruction(Unicyclic, {"function": "function", "least": "least"}),
    "unicyclic4": StoredConstruction(
        Unicyclic4,
        {
            "function": "function",
            "shape": "shape",
            "first": "first",
            "outer": "outer",
            "x13": "x13",
            "swapped": "swapped",
        },
    ),
}

# For a field that holds a word: each stored word, and the word that the construction takes.
WORDS = {
    ("combination", "operation"): {
        "sum": "sum",
        "mixture": "mixture",
        "order_statistic": "order_statistic",
        "random_sum": "random_sum",
        "equilibrium": "equilibrium",
        "backlog": "backlog",
        "poisson_count": "poisson_count",
        "similarity": "similarity",
    },
    ("layout", "layout"): {"cf2": "cf2", "cf3": "cf3", "reversed": "reversed"},
    ("unicyclic4", "shape"): {"A": "A", "A13": "A13", "A14": "A14", "A24": "A24"},
}

LAZY_NUMBERS = {
    "newton": StoredNumbers(NewtonCoefficients, 2),
    "partial_fractions": StoredNumbers(PartialFractions, 2),
    "real_roots": StoredNumbers(RealRoots, 1),
    "some_real_roots": StoredNumbers(SomeRealRoots, 1),
    "recurrence": StoredNumbers(Recurrence, 1),
    "solutions": StoredNumbers(Solutions, 4),
    "remainder": StoredNumbers(Remainder, 2),
    "formula": StoredNumbers(Formula, 1),
    "backward_rule": StoredNumbers(BackwardRule, 1),
    "complex_roots": StoredNumbers(ComplexRoots, 1),
    "principal_part": StoredNumbers(PrincipalPart, 4),
    "block_rates": StoredNumbers(BlockRates, 1),
    "monocyclic_vector": StoredNumbers(MonocyclicVector, 5),
    "occupancy": StoredNumbers(Occupancy, 5),
    "residual_term": StoredNumbers(ResidualTerm, 5),
    "quantile": StoredNumbers(Quantile, 5),
    "continuous_values": StoredNumbers(ContinuousValues, 5),
    "discrete_values": StoredNumbers(DiscreteValues, 5),
    "mode_coefficients": StoredNumbers(ModeCoefficients, 5),
    "first_passage": StoredNumbers(FirstPassage, 8),
    "queue_entries": StoredNumbers(QueueEntries, 2),
    "queue_term": StoredNumbers(QueueTerm, 3),
    "queue_denominator": StoredNumbers(QueueDenominator, 2),
}

NAME_OF_CLASS: dict[type, str] = {
    **{kind: name for name, kind in DISTRIBUTIONS.items()},
    **{stored.kind: name for name, stored in CONSTRUCTIONS.items()},
    **{stored.kind: name for name, stored in LAZY_NUMBERS.items()},
}
