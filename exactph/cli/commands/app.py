"""`exactph app`."""

import gc
from typing import Annotated

from typer import Option


def app(
    port: Annotated[int, Option(metavar="N", help="The port on 127.0.0.1.")] = 8501,
    browser: Annotated[bool, Option(help="Open the page in a browser.")] = True,
) -> None:
    """Open the workbench in a browser; it needs the extra "app". Ctrl-C stops it.

    \b
    Example:
      exactph app --port 8600 --no-browser
    """
    from exactph.app.server import serve

    gc.enable()  # start-up is over
    serve(port, browser)
