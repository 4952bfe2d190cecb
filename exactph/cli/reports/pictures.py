"""A fit or a match as a picture in a file."""

from typing import Any

from matplotlib.axes import Axes

from exactph.arithmetic.text.display import counted
from exactph.cli.console import remark, working_on
from exactph.plots.facade import plot
from exactph.plots.figures import saved_axes
from exactph.plots.fits import AnyFit, draw_panels
from exactph.verdicts.verdict import Verdict

_INCHES = 13, 4.2
_BAND_MOMENTS = 9  # more would take long, and narrow the band little


def draw_model(model: AnyFit, path: str) -> None:
    """Draw it over its data, if it has any."""
    if isinstance(model, Verdict) and not model:
        remark(f"{path} was not drawn, as there is no distribution")
        return
    with working_on("Drawing"), saved_axes(path, _INCHES) as ax:
        if isinstance(model, Verdict) and model.requested._observed is None:
            _draw_match(model, ax)
        else:
            draw_panels(model, ax)


def _draw_match(verdict: Verdict[Any], ax: Axes) -> None:
    """Draw the density, and the cdf and the tail in the band that the moments leave open."""
    found, figure = verdict.distribution, ax.figure
    assert found is not None
    count = min(len(verdict.moments), _BAND_MOMENTS)
    curve = {f"matched {type(found).__name__}({found.order})": found}
    band = {f"any law with its first {counted(count, 'moment')}": found.moments(count)}
    ax.remove()
    for place, kind in enumerate(("density", "cdf", "tail"), 1):
        plot(
            curve if kind == "density" else {**curve, **band}, kind, figure.add_subplot(1, 3, place)
        )
