"""The `exactph` command: parse, call the library, show.

A command imports the library when it runs, so that `--help` does not wait for sympy.
"""

import signal
import sys
from collections.abc import Sequence

from exactph.cli.application import run
from exactph.cli.console import discard_output

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit with its status."""
    # Python acts on Ctrl-C only between calls, and one call into FLINT can take minutes.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        discard_output()
        status = 141
    sys.exit(status)
