"""Markovian arrival processes, and the analysis of traces."""

from typing import TYPE_CHECKING

from exactph.lazy import loader

if TYPE_CHECKING:
    from exactph.queues.fixed_service import queue_length
    from exactph.traffic.estimators.analysis import analyze
    from exactph.traffic.estimators.fractional_noise import (
        fractional_arima,
        fractional_gaussian_noise,
    )
    from exactph.traffic.estimators.partition_function import multifractal
    from exactph.traffic.estimators.periodogram import whittle
    from exactph.traffic.estimators.self_similarity import rescaled_range, variance_time
    from exactph.traffic.estimators.tail_index import dynamic_qq, hill, static_qq
    from exactph.traffic.estimators.tail_scaling import aggregation_scaling
    from exactph.traffic.estimators.wavelets import haar
    from exactph.traffic.fitting.cube import fit_cube
    from exactph.traffic.fitting.match_map import correlation_bounds, match_map
    from exactph.traffic.fitting.superposition import fit_superposition
    from exactph.traffic.fitting.targets import TrafficFit
    from exactph.traffic.map.process import MAP
    from exactph.traffic.trace import Trace

__all__ = [
    "MAP",
    "Trace",
    "TrafficFit",
    "aggregation_scaling",
    "analyze",
    "correlation_bounds",
    "dynamic_qq",
    "fit_cube",
    "fit_superposition",
    "fractional_arima",
    "fractional_gaussian_noise",
    "haar",
    "hill",
    "match_map",
    "multifractal",
    "queue_length",
    "rescaled_range",
    "static_qq",
    "variance_time",
    "whittle",
]

_MODULES = {
    "estimators.analysis": "analyze",
    "fitting.cube": "fit_cube",
    "estimators.fractional_noise": "fractional_arima fractional_gaussian_noise",
    "fitting.match_map": "correlation_bounds match_map",
    "estimators.partition_function": "multifractal",
    "estimators.periodogram": "whittle",
    "map.process": "MAP",
    ".queues.fixed_service": "queue_length",
    "estimators.self_similarity": "rescaled_range variance_time",
    "fitting.superposition": "fit_superposition",
    "estimators.tail_index": "dynamic_qq hill static_qq",
    "estimators.tail_scaling": "aggregation_scaling",
    "fitting.targets": "TrafficFit",
    "trace": "Trace",
    "estimators.wavelets": "haar",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
