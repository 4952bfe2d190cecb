"""Drawing a phase diagram."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from exactph.plots.phase_layout import Diagram, Phase

_RADIUS, _SPOKE = 0.27, 0.78
_COLORS = {"entry": "tab:green", "exit": "tab:red", "loop": "0.2", "move": "0.2"}


def draw_phases(ax: Axes, diagram: Diagram, title: str | None) -> Axes:
    low, high = diagram.corners
    ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    ax.set(xticks=[], yticks=[], frame_on=False)
    unit = min(ax.bbox.width / (high - low).real, ax.bbox.height / (high - low).imag)
    pen = _Pen(ax, min(11.0, 14 * unit / ax.figure.dpi))
    for phase in diagram.phases.values():
        pen.phase(phase)
    for (i, j), text in diagram.moves.items():
        start, end = diagram.phases[i].centre, diagram.phases[j].centre
        pen.move(start, end, text, bent=(j, i) in diagram.moves)
    ax.set_xlabel(diagram.caption, fontsize=max(pen.size - 1, 6), color="0.35")
    if title is not None:
        ax.set_title(title)
    return ax


@dataclass(frozen=True)
class _Pen:
    ax: Axes
    size: float  # of the type, in points

    def phase(self, phase: Phase) -> None:
        centre = phase.centre
        for radius in (_RADIUS, 0.88 * _RADIUS)[: 1 + phase.folded]:
            self.ax.add_patch(Circle(_xy(centre), radius, fc="#e3eef8", ec="tab:blue", zorder=2))
        size = self.size * (0.7 if phase.folded else 1)
        self.ax.text(*_xy(centre), phase.name, ha="center", va="center", size=size)
        for kind, (text, way) in phase.spokes.items():
            near, far = centre + _RADIUS * way, centre + _SPOKE * way
            if kind == "loop":
                left, right = way * (0.9 + 0.44j), way * (0.9 - 0.44j)
                reaches = _RADIUS * left, 0.85 * left, 0.85 * right, _RADIUS * right
                self.arrow([centre + reach for reach in reaches], kind)
                far = centre + 0.63 * way
            else:
                self.arrow([far, near] if kind == "entry" else [near, far], kind)
            self.label(far, way, text, kind)

    def move(self, start: complex, end: complex, text: str, bent: bool) -> None:
        length = abs(end - start)
        way = (end - start) / length
        side = 1j * way
        control = (start + end) / 2 + (0.2 + 0.07 * length) * bent * side
        first, last = (p + _RADIUS * (control - p) / abs(control - p) for p in (start, end))
        self.arrow([first, control, last], "move")
        if length < 2:
            self.label((first + 2 * control + last) / 4, side, text, "move")
        else:  # chords cross at their middles, so the label sits on the line, nearer its start
            t = 0.3 if bent else 0.4
            self.label(
                (1 - t) ** 2 * first + 2 * t * (1 - t) * control + t**2 * last, 0, text, "move"
            )

    def arrow(self, points: list[complex], kind: str) -> None:
        """Draw the Bézier curve of these two to four points."""
        code = (Path.LINETO, Path.CURVE3, Path.CURVE4)[len(points) - 2]
        path = Path([_xy(p) for p in points], [Path.MOVETO] + [code] * (len(points) - 1))
        self.ax.add_patch(
            FancyArrowPatch(
                path=path, arrowstyle="-|>", mutation_scale=self.size, color=_COLORS[kind], lw=0.9
            )
        )

    def label(self, point: complex, way: complex, text: str, kind: str) -> None:
        """Write beside a point in this direction, or on it for 0."""
        across, up = np.digitize(_xy(way), [-0.6, 0.6])
        self.ax.text(
            *_xy(point + 0.05 * way),
            text,
            ha=("right", "center", "left")[across],
            va=("top", "center", "bottom")[up],
            size=0.9 * self.size,
            color=_COLORS[kind],
            bbox=None if way else {"fc": "white", "ec": "none", "pad": 0.8},
            parse_math=False,
        )


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag
