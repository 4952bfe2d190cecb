"""`plot`: one or several distributions on one Axes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from exactph.distributions.base import Distribution
from exactph.errors import ArgumentError, NumberError
from exactph.plots.figures import axes_for
from exactph.plots.phase_layout import layout
from exactph.regions.chart import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("density", "cdf", "tail", "phases")


def plot(
    distribution: Any,
    kind: str = "density",
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    xlim: tuple[Any, Any] | None = None,
    **style: Any,
) -> "Axes":
    """Draw a distribution, a list of them, or a dict of them by label, and return the Axes.

    `kind` is "density", "cdf", "tail" (log-log) or "phases". `xlim` is the range to draw, and
    `style` goes to matplotlib's lines. A map from `region` is drawn too, and takes only `ax`.
    A fit is drawn over its data or its target law, and also has the kind "qq".
    """
    if isinstance(distribution, Chart):
        if kind != "density" or label is not None or xlim is not None or style:
            raise ArgumentError("a map is drawn as it is: of the options, only ax applies")
        from exactph.plots.regions import draw_region

        return draw_region(axes_for(ax), distribution)
    kinds = (*KINDS, "qq") if _is_fit(distribution) else KINDS
    if not isinstance(kind, str) or kind not in kinds:
        raise ArgumentError(f"kind must be one of {', '.join(kinds)}, not {str(kind)[:40]!r}")
    if _is_fit(distribution):
        if kind != "phases":
            from exactph.plots.fits import draw_fit

            return draw_fit(distribution, kind, ax, label, xlim, style)
        distribution = distribution.distribution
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
    from exactph.plots.curves import draw_curves, trace

    curves = trace(laws, kind, xlim)
    return draw_curves(axes_for(ax), curves, kind, style)


def _is_fit(given: Any) -> bool:
    """Told by what it holds, so that plotting a distribution loads no estimator."""
    holds_target = hasattr(given, "_sample") or hasattr(given, "law")
    return holds_target and isinstance(getattr(given, "distribution", None), Distribution)


def _labelled(given: Any, label: str | None) -> list[tuple[str | None, Distribution]]:
    laws: list[tuple[str | None, Any]]
    if not isinstance(given, Mapping | list | tuple):
        laws = [(label, given)]
    elif label is not None:
        raise ArgumentError("label is for one distribution; give several as a dict by label")
    elif isinstance(given, Mapping):
        laws = [(str(name), law) for name, law in given.items()]
    else:
        laws = [
            (f"{i}: {type(law).__name__}({getattr(law, 'order', '')})", law)
            for i, law in enumerate(given, 1)
        ]
    if not laws:
        raise ArgumentError("there is no distribution to plot")
    for _, law in laws:
        if not isinstance(law, Distribution):
            hint = ": pass its .distribution" if hasattr(law, "distribution") else ""
            raise ArgumentError(f"plot needs a distribution, not {type(law).__name__}{hint}")
    return laws
