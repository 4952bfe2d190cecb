"""Making Axes and saving figures, for every kind of plot. matplotlib loads on first use."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactph.atomic_files import replacing
from exactph.errors import ArgumentError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Inches = tuple[float, float]
FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")
_DPI = 150
_UNLABELLED = re.compile(r"(_child\d+|_nolegend_)?")


def axes_for(ax: "Axes | None", size: Inches | None = None) -> "Axes":
    """Return the caller's Axes, or those of a new pyplot figure, which a notebook shows."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise ArgumentError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax


def draw_legend(ax: "Axes", **options: Any) -> None:
    """Draw the legend, if anything has a label. matplotlib would leave out one like "_a"."""
    handles = ax.get_legend_handles_labels()[0]
    lines = [line for line in ax.lines if not _UNLABELLED.fullmatch(str(line.get_label()))]
    handles = [*lines, *(handle for handle in handles if handle not in lines)]
    if handles:
        legend = ax.legend(handles, [""] * len(handles), **options)
        for text, handle in zip(legend.get_texts(), handles, strict=True):
            text.set_text(handle.get_label())


def literal_label(text: str) -> str:
    """Keep matplotlib from reading text between dollar signs as a formula."""
    return text.replace("$", r"\$")


def figure_format(path: str) -> str:
    """Tell the format by the end of the file's name."""
    ending = Path(path).suffix[1:].lower()
    if ending not in FORMATS:
        raise ArgumentError(f"the name {path} must end in one of .{', .'.join(FORMATS)}")
    return ending


@contextmanager
def saved_figure(path: str, size: Inches | None = None) -> Iterator["Figure"]:
    """Yield a figure that needs no display, then write it, whole or not at all. "-" is a PNG."""
    ending = "png" if path == "-" else figure_format(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    yield figure
    with replacing(path, binary=True) as stream:
        figure.savefig(stream, format=ending, dpi=_DPI)


@contextmanager
def saved_axes(path: str, size: Inches | None = None) -> Iterator["Axes"]:
    with saved_figure(path, size) as figure:
        yield figure.add_subplot()
