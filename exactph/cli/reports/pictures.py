"""A fit or a match as a picture in a file."""

from exactph.cli.console import remark, working_on
from exactph.plots.facade import plot
from exactph.plots.figures import saved_axes
from exactph.plots.fits import AnyFit, draw_panels
from exactph.verdicts.verdict import Verdict

_INCHES = 13, 4.2


def draw_model(model: AnyFit, path: str) -> None:
    """Draw it over its data, if it has any."""
    if isinstance(model, Verdict) and not model:
        remark(f"{path} was not drawn, as there is no distribution")
    elif isinstance(model, Verdict) and model.requested._observed is None:
        with working_on("Drawing"), saved_axes(path) as ax:
            plot(model, ax=ax)
    else:
        with working_on("Drawing"), saved_axes(path, _INCHES) as ax:
            draw_panels(model, ax)
