"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from exactph.errors import ArgumentError, FileError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ArgumentError(f"the path must be a str or a Path, not {type(path).__name__}")
    return Path(path)


@contextmanager
def replacing(path: PathLike, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a stream to a temporary file, which takes the place of `path` if all goes well."""
    given = as_path(path)
    mode, options = ("b", {}) if binary else ("", {"encoding": "utf-8", "newline": "\n"})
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
    """Where Ctrl-C would end the process at once, raise instead, so that clean-up runs."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
