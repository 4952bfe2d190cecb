"""Markovian arrival processes, and the analysis of traces."""

from typing import TYPE_CHECKING

from exactph.lazy import loader

if TYPE_CHECKING:
    from exactph.traffic.analysis import analyze
    from exactph.traffic.cube import fit_cube
    from exactph.traffic.fractional_noise import fractional_arima, fractional_gaussian_noise
    from exactph.traffic.partition_function import multifractal
    from exactph.traffic.periodogram import whittle
    from exactph.traffic.process import MAP
    from exactph.traffic.queues import queue_length
    from exactph.traffic.self_similarity import rescaled_range, variance_time
    from exactph.traffic.superposition import fit_superposition
    from exactph.traffic.tail_index import dynamic_qq, hill, static_qq
    from exactph.traffic.tail_scaling import aggregation_scaling
    from exactph.traffic.targets import TrafficFit
    from exactph.traffic.trace import Trace
    from exactph.traffic.wavelets import haar

__all__ = [
    "MAP",
    "Trace",
    "TrafficFit",
    "aggregation_scaling",
    "analyze",
    "dynamic_qq",
    "fit_cube",
    "fit_superposition",
    "fractional_arima",
    "fractional_gaussian_noise",
    "haar",
    "hill",
    "multifractal",
    "queue_length",
    "rescaled_range",
    "static_qq",
    "variance_time",
    "whittle",
]

_MODULES = {
    "analysis": "analyze",
    "cube": "fit_cube",
    "fractional_noise": "fractional_arima fractional_gaussian_noise",
    "partition_function": "multifractal",
    "periodogram": "whittle",
    "process": "MAP",
    "queues": "queue_length",
    "self_similarity": "rescaled_range variance_time",
    "superposition": "fit_superposition",
    "tail_index": "dynamic_qq hill static_qq",
    "tail_scaling": "aggregation_scaling",
    "targets": "TrafficFit",
    "trace": "Trace",
    "wavelets": "haar",
}

if not TYPE_CHECKING:
    __getattr__ = loader(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
