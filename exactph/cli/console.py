"""The standard streams and exit statuses."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactph.errors import RoundingWarning

BAD_INPUT = 2
STATUS_CODES = {"feasible": 0, "infeasible": 3, "undecided": 4}


def remark(line: str) -> None:
    print(f"exactph: {line}", file=sys.stderr)


@contextmanager
def warnings_as_remarks() -> Iterator[None]:
    """Show each warning once, on one line and without its place in the source."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if (line := " ".join(str(message).split())) not in shown:
            shown.add(line)
            remark(f"warning: {line}")

    with warnings.catch_warnings(action="always", category=RoundingWarning):
        warnings.showwarning = show
        yield


def announce(report: str) -> None:
    """Print a report that files follow. They are written even if its reader has left."""
    try:
        print(report, flush=True)
    except BrokenPipeError:
        discard_output()


def discard_output() -> None:
    """The reader, such as `head`, has seen enough."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def working_on(task: str) -> Iterator[Callable[[str, float], None] | None]:
    """Show a spinner with the time spent, on a terminal only; yield a way to report progress."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        console.show_cursor()  # Ctrl-C ends the process at once, and would leave it hidden
        shown = progress.add_task(task, total=None)
        yield lambda step, share: progress.update(shown, description=f"{task}: {step} {share:.0%}")
