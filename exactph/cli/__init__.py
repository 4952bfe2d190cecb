"""The `exactph` command: parse, call the library, show.

A command imports the library when it runs, so that `--help` does not wait for sympy.
"""

import atexit
import errno
import gc
import os
import signal
import sys
from collections.abc import Sequence

from exactph.cli.console import BAD_INPUT, discard, finish_output, prepare_streams, remark

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit with its status."""
    # Python acts on Ctrl-C only between calls, and one call into FLINT can take minutes.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    prepare_streams()
    # Modules make no garbage, and searching them for it costs a fifth of a small command.
    gc.disable()  # until `working_on`
    atexit.register(gc.freeze)
    try:
        from exactph.cli.application import run

        status = run(sys.argv[1:] if arguments is None else arguments)
        finish_output()
    except BrokenPipeError:
        discard(sys.stdout)
        status = 141
    except OSError as error:
        discard(sys.stdout)
        remark(f"error: {_cause(error)}")
        status = BAD_INPUT
    finally:
        gc.enable()
    sys.exit(status)


def _cause(error: OSError) -> str:
    """Named files report their own faults, so a failed write is one to standard output."""
    if error.errno == errno.EBADF:
        return "cannot write standard output: it is closed"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
        return f"cannot write standard output: {os.strerror(error.errno).lower()}"
    return str(error)
