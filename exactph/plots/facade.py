"""`plot`: one or several distributions on one Axes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeGuard, cast

from exactph.aliases import VectorLike
from exactph.arithmetic.text.display import counted
from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.distributions.representation.base import Distribution
from exactph.errors import ArgumentError, NumberError
from exactph.moments.sequence import Moments
from exactph.plots.figures import axes_for
from exactph.plots.phase_layout import layout
from exactph.regions.region_map import Region
from exactph.verdicts.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactph.plots.fits import AnyFit
    from exactph.traffic.estimators.series import TraceEstimate
    from exactph.traffic.fitting.targets import TrafficFit
    from exactph.traffic.map.process import MAP
    from exactph.traffic.trace import Trace

Comparable: TypeAlias = "ME | MG | Moments | Verdict[ME | MG] | MAP | Trace | TrafficFit"
Plottable: TypeAlias = (
    "Comparable | Sequence[Comparable] | ByLabel | AnyFit | Region | TraceEstimate"
)

KINDS = ("density", "cdf", "tail", "phases")


class ByLabel(Protocol):
    """A mapping or a pandas Series."""

    def items(self) -> Iterable[tuple[object, Comparable]]: ...


def plot(
    distribution: Plottable,
    kind: str | None = None,
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    xlim: VectorLike | None = None,
    **style: object,
) -> "Axes":
    """Draw distributions, the band that moments allow, a fit, a map of a region, or traffic.

    Parameters
    ----------
    distribution : object
        A distribution, MAP, trace or traffic fit, a list of them, or a dict of them by label. Or
        one fit, which is drawn over its data or law, one estimate of a trace, or one `Region`.
        A feasible verdict stands for its distribution, and `Moments` for the band of `cdf_bounds`.
    kind : str, optional
        "density" (the default), "cdf", "tail" (log-log) or "phases", and for a fit also "qq". For
        traffic "variance_time" (the default), "idc", "haar", "tail", "autocorrelation" or "queue".
        With `Moments`, "cdf" (the default) or "tail".
    ax : matplotlib Axes, optional
        Where to draw. The default is a new figure.
    label : str, optional
        The name of a single distribution in the legend.
    xlim : two numbers, optional
        The range over which a distribution or a fit is drawn.
    **style
        Properties of matplotlib's lines. The kind "queue" also takes `load`.

    Returns
    -------
    matplotlib Axes
        Those that were drawn on.

    Raises
    ------
    ExactPHError
        If the object cannot be drawn, has symbols without values, or does not take an option.

    Notes
    -----
    By default a density or cdf covers 99.5% of the mass above zero, but at most 40 times its
    median, and a tail goes down to 1e-9 of that mass. Mass at zero is an arrow in a density.

    A phase diagram puts each chain in a row and any other connected group on a circle. Above 10
    phases, equal phases inside a chain share one double circle. More than 40 circles, 16 in one
    group, or 48 transitions are refused, as are `ME` and `MG` pairs.

    Under a fit, weights count, and censored values enter by the Kaplan-Meier estimate, which ends
    at the last time seen. The histogram shows the bulk, and the legend gives the share beyond it.
    If the outer deciles are over 300 times apart, it is the density of ln x. A Q-Q plot sets each
    positive value against the fit's quantile at the middle of its jump.

    Examples
    --------
    >>> import exactph as ep
    >>> from matplotlib.figure import Figure
    >>> ep.plot(ep.PH.erlang(2, 1), "tail", Figure().add_subplot()).get_ylabel()
    'P(X > x)'
    """
    distribution = _series_as_dict(distribution)
    if isinstance(distribution, Region):
        if kind is not None or label is not None or xlim is not None or style:
            raise ArgumentError("a map is drawn as it is: of the options, only ax applies")
        from exactph.plots.regions import draw_region

        return draw_region(axes_for(ax), distribution)
    if any(_is_traffic(each) for _, each in _named(distribution, label)):
        return _plot_traffic(distribution, kind, ax, label, xlim, style)
    bands = [(name, m) for name, m in _named(distribution, label) if isinstance(m, Moments)]
    kinds = ("cdf", "tail") if bands else (*KINDS, "qq") if _is_fit(distribution) else KINDS
    kind = kinds[0] if kind is None else kind
    if not isinstance(kind, str) or kind not in kinds:
        raise ArgumentError(f"kind must be one of {', '.join(kinds)}, not {str(kind)[:40]!r}")
    if _is_fit(distribution):
        if kind != "phases":
            from exactph.plots.fits import draw_fit

            return draw_fit(distribution, kind, ax, label, xlim, style)
        distribution = cast("ME | MG", distribution.distribution)
    laws = _labelled(distribution, label)
    if kind == "phases":
        if len(laws) > 1:
            raise ArgumentError(f"a phase diagram shows one distribution, not {len(laws)}")
        if xlim is not None or style:
            raise ArgumentError(f"{next(iter(style), 'xlim')} does not apply to a phase diagram")
        from exactph.plots.phases import draw_phases

        title, law = laws[0]
        diagram = layout(law)
        return draw_phases(axes_for(ax, diagram.inches), diagram, title)
    if any(law._pair.symbols for _, law in laws):
        raise NumberError(f"the symbols need values before the {kind} can be drawn")
    from exactph.plots.bands import draw_bands, evaluated_bands
    from exactph.plots.curve_points import evaluated
    from exactph.plots.curves import draw_curves

    curves = evaluated(laws, kind, xlim) if laws else []
    limits = evaluated_bands(bands, curves, kind, xlim) if bands else []
    ax = draw_curves(axes_for(ax), curves, kind, style)
    return draw_bands(ax, limits, kind, None if laws else style.get("color")) if bands else ax


def _series_as_dict(given: Any) -> Plottable:
    if not hasattr(type(given), "iloc") or given.ndim != 1:
        return given
    if not given.index.is_unique:
        raise ArgumentError("a Series is plotted by its labels, so no two may be the same")
    return given.to_dict()


def _is_fit(given: object) -> "TypeGuard[AnyFit]":
    """Told by what it holds, so that plotting a distribution loads no estimator."""
    is_from_samples = isinstance(given, Verdict) and given.requested._observed is not None
    holds_target = is_from_samples or hasattr(given, "_sample") or hasattr(given, "law")
    return holds_target and isinstance(getattr(given, "distribution", None), Distribution)


def _is_traffic(given: object) -> bool:
    homes = ("exactph.traffic.", "exactph.queues.fixed_service")
    return any(kind.__module__.startswith(homes) for kind in type(given).__mro__)


def _plot_traffic(
    given: object,
    kind: str | None,
    ax: "Axes | None",
    label: str | None,
    xlim: VectorLike | None,
    style: dict[str, object],
) -> "Axes":
    from exactph.plots.estimates import draw_estimate
    from exactph.plots.traffic import draw_traffic
    from exactph.traffic.estimators.analysis import Analysis
    from exactph.traffic.estimators.series import TraceEstimate

    if xlim is not None:
        raise ArgumentError("xlim does not apply here: set it on the Axes that is returned")
    if isinstance(given, Analysis):
        raise ArgumentError("plot one estimate of an analysis, such as its .hill or .whittle")
    if not isinstance(given, TraceEstimate):
        return draw_traffic(_named(given, label), kind, ax, style)
    if label is not None or style:
        raise ArgumentError("an estimate is drawn as it is: only kind and ax apply")
    return draw_estimate(given, kind, ax)


def _named(given: object, label: str | None) -> list[tuple[str | None, object]]:
    if not isinstance(given, Mapping | list | tuple):
        return [(label, given)]
    if label is not None:
        raise ArgumentError("label is for one distribution; give several as a dict by label")
    if isinstance(given, Mapping):
        return [(str(name), each) for name, each in given.items()]
    return [(f"{i}: {_title(each)}", each) for i, each in enumerate(given, 1)]


def _title(given: object) -> str:
    if isinstance(given, Verdict):
        return _title(given.distribution)
    if isinstance(given, Moments):
        return f"any law with {counted(len(given), 'moment')} as given"
    name = getattr(given, "method", type(given).__name__)
    return f"{name}({given.order})" if hasattr(given, "order") else name


def _labelled(given: object, label: str | None) -> list[tuple[str | None, ME | MG]]:
    """Return the distributions, without the moments."""
    laws, named = [], _named(given, label)
    for name, law in named:
        if isinstance(law, Moments):
            continue
        if isinstance(law, Verdict):
            if not law:
                raise ArgumentError(
                    f"an {law.status.value} verdict has no distribution to plot; "
                    "its .moments can be drawn as a band"
                )
            law = law.distribution
        if not isinstance(law, ME | MG):
            hint = ": pass its .distribution" if hasattr(law, "distribution") else ""
            raise ArgumentError(f"plot needs a distribution, not {type(law).__name__}{hint}")
        laws.append((name, law))
    if not named:
        raise ArgumentError("there is no distribution to plot")
    return laws
