"""Phase-type distributions in exact arithmetic.

A verdict is a proof, a printed digit is correct, and what cannot be decided is called undecided.

>>> import exactph as ep
>>> ep.match([1, 2, 6]).distribution
PH([1], [[-1]])
"""

import sys
from typing import TYPE_CHECKING

from exactph.errors import ExactPHError, LimitError, RoundingWarning, UndecidedError
from exactph.lazy import loader
from exactph.moved_names import MovedModules

if TYPE_CHECKING:
    from exactph import traffic
    from exactph.distributions.closure import maximum, minimum, mixture, order_statistic
    from exactph.distributions.continuous import ME, PH
    from exactph.distributions.discrete import DPH, MG
    from exactph.files.model import load, load_verdict, save
    from exactph.files.samples import read_samples
    from exactph.fitting.density.discretization import discretize
    from exactph.fitting.density.discretized_fit import DiscretizedFit, fit_discretized
    from exactph.fitting.density.fit import fit_density
    from exactph.fitting.density.laws import benchmark_law
    from exactph.fitting.density.measures import FitMeasures, fit_measures
    from exactph.fitting.density.result import DensityFit
    from exactph.fitting.likelihood.fit import fit
    from exactph.fitting.likelihood.result import Fit
    from exactph.forms.conditional_times import conditional_times, mdph_steps
    from exactph.forms.mdph import mdph, min_scv_dph
    from exactph.forms.paths import basic_paths, paths
    from exactph.forms.scv_orders import crossover_order, fewest_phases, step_bounds
    from exactph.matching.horvath_telek.tree import reduction_tree
    from exactph.matching.match import match
    from exactph.moments.sequence import Moments
    from exactph.moments.van_de_liefvoort import moment_relation
    from exactph.plots.facade import plot
    from exactph.queues.mph1 import MPH1
    from exactph.queues.queue import Queue
    from exactph.realization.canonical import canonical
    from exactph.realization.ph4_forms import unicyclic_forms, unicyclic_search
    from exactph.regions.bounds import bound_witness, bounds
    from exactph.regions.cdf_bounds import cdf_bounds
    from exactph.regions.extremes.facade import extremes
    from exactph.regions.extremes.result import Extremes
    from exactph.regions.region_map import Region
    from exactph.regions.region_sweep import region
    from exactph.traffic.map.process import MAP
    from exactph.verdicts.verdict import Verdict

__version__ = "0.1.0"

sys.meta_path.append(MovedModules())

__all__ = [
    "DPH",
    "MAP",
    "ME",
    "MG",
    "MPH1",
    "PH",
    "DensityFit",
    "DiscretizedFit",
    "ExactPHError",
    "Extremes",
    "Fit",
    "FitMeasures",
    "LimitError",
    "Moments",
    "Queue",
    "Region",
    "RoundingWarning",
    "UndecidedError",
    "Verdict",
    "basic_paths",
    "benchmark_law",
    "bound_witness",
    "bounds",
    "canonical",
    "cdf_bounds",
    "conditional_times",
    "crossover_order",
    "discretize",
    "extremes",
    "fewest_phases",
    "fit",
    "fit_density",
    "fit_discretized",
    "fit_measures",
    "load",
    "load_verdict",
    "match",
    "maximum",
    "mdph",
    "mdph_steps",
    "min_scv_dph",
    "minimum",
    "mixture",
    "moment_relation",
    "order_statistic",
    "paths",
    "plot",
    "read_samples",
    "reduction_tree",
    "region",
    "save",
    "step_bounds",
    "traffic",
    "unicyclic_forms",
    "unicyclic_search",
]

# Each name is loaded on first use, so that the command line starts without sympy.
_MODULES = {
    "distributions.closure": "maximum minimum mixture order_statistic",
    "distributions.continuous": "ME PH",
    "distributions.discrete": "DPH MG",
    "files.model": "load load_verdict save",
    "regions.region_sweep": "region",
    "regions.region_map": "Region",
    "files.samples": "read_samples",
    "fitting.density.fit": "fit_density",
    "fitting.density.result": "DensityFit",
    "fitting.density.discretization": "discretize",
    "fitting.density.discretized_fit": "DiscretizedFit fit_discretized",
    "fitting.likelihood.fit": "fit",
    "fitting.density.laws": "benchmark_law",
    "fitting.density.measures": "FitMeasures fit_measures",
    "fitting.likelihood.result": "Fit",
    "realization.canonical": "canonical",
    "forms.conditional_times": "conditional_times mdph_steps",
    "forms.mdph": "mdph min_scv_dph",
    "forms.paths": "basic_paths paths",
    "realization.ph4_forms": "unicyclic_forms unicyclic_search",
    "forms.scv_orders": "crossover_order fewest_phases step_bounds",
    "verdicts.verdict": "Verdict",
    "matching.match": "match",
    "matching.horvath_telek.tree": "reduction_tree",
    "moments.van_de_liefvoort": "moment_relation",
    "moments.sequence": "Moments",
    "plots.facade": "plot",
    "queues.mph1": "MPH1",
    "queues.queue": "Queue",
    "regions.bounds": "bound_witness bounds",
    "regions.cdf_bounds": "cdf_bounds",
    "regions.extremes.facade": "extremes",
    "regions.extremes.result": "Extremes",
    "traffic": "traffic",
    "traffic.map.process": "MAP",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
