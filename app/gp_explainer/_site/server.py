"""A static server for looking at the site."""

from __future__ import annotations

import errno
import os
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from gp_explainer._site import BuildError


class _Handler(SimpleHTTPRequestHandler):
    # Windows would otherwise take these from its registry, where they are often wrong.
    extensions_map = {  # noqa: RUF012 (the base class declares it so)
        ".js": "text/javascript",
        ".css": "text/css",
        ".wasm": "application/wasm",
        ".svg": "image/svg+xml",
    }

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        self.send_header("Access-Control-Allow-Origin", "*")  # so that other pages can embed labs
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # on Windows it would hide that the port is taken
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a reader may leave at any time
            super().handle_error(request, client_address)


def listen(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server for this machine alone, holding its port but not yet answering."""
    try:
        return _Server(("127.0.0.1", port), partial(_Handler, directory=str(folder)))
    except (OSError, OverflowError) as error:
        busy = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        cause = "is already in use" if busy else f"cannot be used ({error})"
        raise BuildError(f"port {port} {cause}. Choose another with --port.") from error
