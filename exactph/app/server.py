"""Starting the workbench, for this computer alone."""

import os
import socket
from importlib.util import find_spec
from pathlib import Path

from exactph.errors import ArgumentError

LOOPBACK = "127.0.0.1"

# Flags outrank Streamlit's configuration files and environment variables.
_SETTINGS = {
    "server.address": LOOPBACK,
    "browser.serverAddress": LOOPBACK,
    "browser.gatherUsageStats": "false",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "client.toolbarMode": "minimal",
    "client.showErrorLinks": "false",
    "global.developmentMode": "false",
    "runner.magicEnabled": "false",
    "theme.primaryColor": "#1f77b4",
}


def serve(port: int, browser: bool) -> None:
    """Run the server until Ctrl-C."""
    if find_spec("streamlit") is None:
        raise ArgumentError('the workbench needs Streamlit: in the clone, pip install ".[app]"')
    if not 0 < port < 65536:
        raise ArgumentError(f"--port must be from 1 to 65535, not {port}")
    _check_free(port)

    from streamlit.web.cli import main

    settings = {**_SETTINGS, "server.port": str(port), "server.headless": str(not browser).lower()}
    script = str(Path(__file__).parent / "script" / "workbench.py")
    main(["run", script, *(f"--{k}={v}" for k, v in settings.items())], standalone_mode=False)


def _check_free(port: int) -> None:
    with socket.socket() as probe:
        if os.name == "posix":  # as the server will, so that a port just closed counts as free
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError as error:
            cause = (error.strerror or "").lower()
            raise ArgumentError(
                f"port {port} cannot be used ({cause}); choose with --port"
            ) from None
