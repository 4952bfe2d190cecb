"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import signal
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from exactph.errors import ArgumentError, FileError

PathLike = str | os.PathLike[str]

_ENDING_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"the path must be a str or a Path, not {type(path).__name__}")
    if "\0" in str(path):
        raise ArgumentError("the path holds a null character")
    return Path(path)


def file_identity(file: PathLike | IO[Any]) -> tuple[int, int] | None:
    """Return what all names of a regular file, and the streams on it, have in common."""
    try:
        status = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (AttributeError, OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def is_standard_output(path: PathLike) -> bool:
    """Tell "-", and any name of the file that standard output was sent to."""
    return path == "-" or (file_identity(path) or ()) == file_identity(sys.stdout)


def check_writable(path: PathLike) -> None:
    """Refuse a target that cannot be written, or that its owner has made read-only."""
    target = os.path.realpath(as_path(path))
    folder = os.path.dirname(target)
    if os.path.isdir(target):
        cause = "it is a directory"
    elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
        return
    elif not os.path.isdir(folder) or str(path).endswith(os.sep):
        cause = "its directory does not exist"
    elif os.path.islink(target):
        cause = "it is a loop of links"
    elif os.path.exists(target) and _is_read_only(target):
        cause = "it is read-only; name another file, or make it writable"
    elif not os.access(folder, os.W_OK):
        cause = "its directory is read-only"
    else:
        return
    raise FileError(f"cannot write {path}: {cause}")


def _is_read_only(path: str) -> bool:
    """The mode counts too, as the superuser has access to everything."""
    return not (os.access(path, os.W_OK) and os.stat(path).st_mode & 0o222)


@contextmanager
def replacing(path: PathLike, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a stream to a temporary file, which takes the place of `path` if all goes well.

    "-" is standard output.
    """
    given = as_path(path)
    if is_standard_output(path):
        sys.stdout.flush()
        yield sys.stdout.buffer if binary else sys.stdout
        return
    mode, options = ("b", {}) if binary else ("", {"encoding": "utf-8", "newline": "\n"})
    check_writable(path)
    try:
        if given.exists() and not given.is_file():  # a device or a pipe must not be replaced
            with given.open("w" + mode, **options) as stream:  # type: ignore[call-overload]
                yield stream
            return
        target = given.resolve()
        temporary = target.with_name(f".exactph-{secrets.token_hex(6)}.tmp")
        with _interruptible():
            try:
                with temporary.open("x" + mode, **options) as stream:  # type: ignore[call-overload]
                    yield stream
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.exists():
                    shutil.copymode(target, temporary)
                temporary.replace(target)
            finally:
                temporary.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(f"cannot write {given}: {(error.strerror or str(error)).lower()}") from None


@contextmanager
def _interruptible() -> Iterator[None]:
    """Where a signal would end the process at once, let clean-up run first."""
    main = threading.current_thread() is threading.main_thread()
    deadly = [each for each in _ENDING_SIGNALS if main and signal.getsignal(each) == signal.SIG_DFL]
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a second must not break off the clean-up
            raise KeyboardInterrupt

    try:
        for each in deadly:
            signal.signal(each, interrupt)
        yield
    finally:
        for each in deadly:
            signal.signal(each, signal.SIG_DFL)
        if received and received[0] != signal.SIGINT:
            signal.raise_signal(received[0])
