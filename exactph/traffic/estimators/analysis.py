"""Every estimate of a trace at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exactph.aliases import VectorLike
from exactph.distributions.representation.outline import table
from exactph.errors import ExactPHError
from exactph.traffic.estimators.partition_function import Multifractal, multifractal
from exactph.traffic.estimators.periodogram import Whittle, whittle
from exactph.traffic.estimators.self_similarity import (
    RescaledRange,
    VarianceTime,
    rescaled_range,
    variance_time,
)
from exactph.traffic.estimators.series import TraceEstimate
from exactph.traffic.estimators.tail_index import (
    DynamicQQ,
    Hill,
    StaticQQ,
    dynamic_qq,
    hill,
    static_qq,
)
from exactph.traffic.estimators.tail_scaling import AggregationScaling, aggregation_scaling
from exactph.traffic.estimators.wavelets import Haar, haar
from exactph.traffic.trace import Trace, as_trace

_ESTIMATORS: dict[str, Callable[[Trace], TraceEstimate]] = {
    "variance_time": variance_time,
    "rescaled_range": rescaled_range,
    "whittle": whittle,
    "hill": hill,
    "static_qq": static_qq,
    "dynamic_qq": dynamic_qq,
    "aggregation_scaling": aggregation_scaling,
    "multifractal": multifractal,
    "haar": haar,
}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """The estimates of a trace. One that it does not allow is None, and `skipped` says why."""

    trace: Trace
    variance_time: VarianceTime | None
    rescaled_range: RescaledRange | None
    whittle: Whittle | None
    hill: Hill | None
    static_qq: StaticQQ | None
    dynamic_qq: DynamicQQ | None
    aggregation_scaling: AggregationScaling | None
    multifractal: Multifractal | None
    haar: Haar | None
    _reasons: tuple[tuple[str, str], ...]

    @property
    def skipped(self) -> dict[str, str]:
        """The reason for each estimate that is None, by its name."""
        return dict(self._reasons)

    def _estimates(self) -> dict[str, TraceEstimate]:
        return {name: getattr(self, name) for name in _ESTIMATORS if name not in self.skipped}

    def _warnings(self) -> dict[str, str]:
        return {name: each.warning for name, each in self._estimates().items() if each.warning}

    def _summary_json(self) -> dict[str, object]:
        found = self._estimates()
        return {
            "arrivals": len(self.trace),
            "duration": self.trace.duration,
            "rate": self.trace.rate(),
            **{name: found[name]._json() if name in found else None for name in _ESTIMATORS},
            "warnings": self._warnings(),
            "skipped": self.skipped,
        }

    def __str__(self) -> str:
        trace, rows = self.trace, [estimate._row() for estimate in self._estimates().values()]
        lines = table(["quantity", "method", "estimate", "from"], rows) if rows else []
        lines.append(
            f"Arrivals: {len(trace):,} in {trace.duration:.6g} units of time, "
            f"at rate {trace.rate():.4g}."
        )
        if self.variance_time or self.rescaled_range or self.whittle:
            lines.append(
                f"The Hurst parameter is that of the counts, with scales in mean gaps of "
                f"{1 / trace.rate():.3g}. The rest is of the gaps."
            )
        lines += self._warnings().values()
        lines += [f"Skipped {name}, {why}." for name, why in self._reasons]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return (
            f"<Analysis of {len(self.trace):,} arrivals: "
            f"{len(self._estimates())} of {len(_ESTIMATORS)} estimates>"
        )

    def _repr_markdown_(self) -> str:
        return f"```\n{self}\n```"


def analyze(trace: Trace | VectorLike) -> Analysis:
    """Estimate the Hurst parameter, the tail index and the multiscale statistics of a trace.

    Parameters
    ----------
    trace : Trace or sequence of gaps
        Each estimator runs on it with its defaults.

    Returns
    -------
    Analysis
        Each estimate under the name of its function, or None with a reason in `skipped`.

    Raises
    ------
    ExactPHError
        If the gaps are not those of a trace.

    Notes
    -----
    The tail index needs 100 values above zero, or 1,000 for `aggregation_scaling`. `variance_time`,
    `rescaled_range` and `multifractal` need 256 values, and `whittle` needs 128 values or 512
    arrivals. A series holds at most 100 million values, the largest between 1e-100 and 1e100 in
    size. Each result holds the points of its plot.

    Examples
    --------
    >>> analysis = analyze([1, 3, 6, 2])
    >>> analysis.haar.second_moments, analysis.hill
    (array([10., 16.]), None)
    """
    trace = as_trace(trace)
    found: dict[str, Any] = dict.fromkeys(_ESTIMATORS)
    reasons = []
    for name, estimator in _ESTIMATORS.items():
        try:
            found[name] = estimator(trace)
        except ExactPHError as error:
            reasons.append((name, str(error)))
    return Analysis(trace, **found, _reasons=tuple(reasons))
