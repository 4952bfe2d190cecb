"""The standard streams and exit statuses."""

import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from exactph.atomic_files import is_standard_output
from exactph.errors import RoundingWarning

BAD_INPUT = 2
NOT_CONFIRMED = 5
STATUS_CODES = {"feasible": 0, "infeasible": 3, "undecided": 4}

_unreported: list[OSError] = []


def remark(line: str) -> None:
    _print_aside(f"exactph: {line}")


def _print_aside(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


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


def announce(report: str, *files: str | None) -> None:
    """Print a report that these files follow. They are written even if the report cannot be.

    Where one of them is standard output, the report goes to standard error.
    """
    if any(path is not None and is_standard_output(path) for path in files):
        _print_aside(report)
        return
    try:
        print(report, flush=True)
    except OSError as error:
        discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` has seen enough
            _unreported.append(error)


def finish_output() -> None:
    """Raise the error of any write to standard output that failed, or fails now."""
    sys.stdout.flush()
    if _unreported:
        raise _unreported.pop()


def discard(stream: TextIO) -> None:
    """Send the rest of a stream nowhere, so that Python does not fail to flush it at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def prepare_streams() -> None:
    """Let any character print, and make a closed stream, which Python sets to None, fail."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if (stream := getattr(sys, name)) is None:
            wrong_way = os.open(os.devnull, os.O_WRONLY if mode == "r" else os.O_RDONLY)
            setattr(sys, name, stream := os.fdopen(wrong_way, mode))
        if mode == "w" and hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def working_on(task: str) -> Iterator[Callable[[str, float], None] | None]:
    """Show a spinner with the time spent, on a terminal only; yield a way to report progress."""
    if not gc.isenabled():  # start-up is over
        gc.freeze()
        gc.enable()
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
