"""The tails of a queue's laws."""

from collections.abc import Mapping

import numpy as np

from exactph.distributions.continuous import ME
from exactph.distributions.discrete import MG
from exactph.plots.figures import saved_figure

_DEPTH = 1e-4  # of a tail, below its value at zero
_POINTS = 200


def save_tails(path: str, laws: Mapping[str, ME | MG]) -> None:
    """Draw the times on the left and the counts on the right, with logarithmic probabilities."""
    with saved_figure(path, (10, 4)) as figure:
        times, counts = figure.subplots(1, 2)
        for name, law in laws.items():
            x = np.linspace(0, law.isf(_DEPTH * law.sf(0)), _POINTS)
            if law.discrete:
                x = np.unique(np.floor(x))
            ax, style = (counts, "steps-post") if law.discrete else (times, "default")
            line = "--" if ax.lines else "-"  # at a high load the two times nearly coincide
            ax.semilogy(x, law.sf(x), line, drawstyle=style, label=name.replace("_", " "))
        times.set(xlabel="time t", ylabel="P(time > t)")
        counts.set(xlabel="customers k", ylabel="P(length > k)")
        counts.locator_params(axis="x", integer=True)
        for ax in (times, counts):
            ax.grid(alpha=0.3)
            ax.legend()
