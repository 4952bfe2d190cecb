"""Making Axes and saving figures, for every kind of plot. matplotlib loads on first use."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from exactph.errors import ArgumentError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Inches = tuple[float, float]
Replacing = Callable[[str, bool], AbstractContextManager[IO[Any]]]
FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")
_DPI = 150


def axes_for(ax: Any, size: Inches | None = None) -> "Axes":
    """Return the caller's Axes, or those of a new pyplot figure, which a notebook shows."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise ArgumentError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax


def figure_format(path: str) -> str:
    """Tell the format by the end of the file's name."""
    ending = Path(path).suffix[1:].lower()
    if ending not in FORMATS:
        raise ArgumentError(f"the name {path} must end in one of .{', .'.join(FORMATS)}")
    return ending


@contextmanager
def saved_axes(path: str, replacing: Replacing, size: Inches | None = None) -> Iterator["Axes"]:
    """Yield Axes that need no display, then write their figure, whole or not at all.

    `replacing` is that of `files.atomic`, which this layer does not import.
    """
    ending = figure_format(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    with replacing(path, True) as stream:
        yield figure.add_subplot()
        figure.savefig(stream, format=ending, dpi=_DPI)
