"""A static server for looking at the site, alone or with a class."""

from __future__ import annotations

import errno
import gzip
import io
import os
import socket
import sys
import threading
from functools import lru_cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from pathlib import Path
from socketserver import TCPServer
from typing import Any, BinaryIO
from urllib.parse import unquote, urlsplit

from gp_explainer._site import BuildError, cache

COMPRESSED = (".html", ".js", ".css", ".json", ".wasm", ".svg", ".txt")
"""The packs and the fonts are compressed already."""
_compressing = threading.Lock()


@lru_cache(maxsize=1000)
def _compressed(file: Path, version: object) -> tuple[bytes, str]:
    """With a tag by which a browser asks whether its copy is still good."""
    contents = gzip.compress(file.read_bytes(), 6, mtime=0)
    return contents, f'"{cache.digest({"": contents})}"'


class _Handler(SimpleHTTPRequestHandler):
    # Windows would otherwise take these from its registry, where they are often wrong.
    extensions_map = {  # noqa: RUF012 (the base class declares it so)
        ".js": "text/javascript",
        ".css": "text/css",
        ".wasm": "application/wasm",
        ".svg": "image/svg+xml",
    }

    def send_head(self) -> BinaryIO | None:
        if "/." in unquote(urlsplit(self.path).path).replace("\\", "/"):  # such as a .git folder
            self.send_error(404)
            return None
        file = Path(self.translate_path(self.path))
        if file.is_dir() and urlsplit(self.path).path.endswith("/"):
            file /= "index.html"
        takes_gzip = "gzip" in self.headers.get("Accept-Encoding", "")
        if not (takes_gzip and file.suffix in COMPRESSED and file.is_file()):
            return super().send_head()
        with _compressing:  # or a whole class would each begin on the same file
            contents, etag = _compressed(file, (file.stat().st_mtime_ns, file.stat().st_ino))
        is_known = self.headers.get("If-None-Match") == etag
        self.send_response(304 if is_known else 200)
        self.send_header("Content-Type", self.guess_type(file))
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(contents)))
        self.send_header("ETag", etag)
        self.end_headers()
        return None if is_known else io.BytesIO(contents)

    def list_directory(self, path: str | os.PathLike[str]) -> None:
        self.send_error(404)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        self.send_header("Vary", "Accept-Encoding")
        self.send_header("Access-Control-Allow-Origin", "*")  # so that other pages can embed labs
        super().end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # on Windows it would hide that the port is taken
    request_queue_size = 256  # a class opens a link all at once

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTP's own looks up a name, which is slow without a network

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a reader may leave at any time
            super().handle_error(request, client_address)


class _ServerOnIPv6(_Server):
    address_family = socket.AF_INET6


def listen(folder: Path, port: int, host: str = "127.0.0.1") -> ThreadingHTTPServer:
    """A server that holds its port, but does not yet answer."""
    host = host.strip("[]")
    try:
        version = 4 if host == "localhost" else ip_address(host).version
    except ValueError as error:
        raise BuildError(
            f"--host must be an address of this machine, such as 0.0.0.0 or 192.168.1.20, "
            f"not {host!r}."
        ) from error
    kind = _ServerOnIPv6 if version == 6 else _Server
    try:
        return kind((host, port), partial(_Handler, directory=str(folder)))
    except (OSError, OverflowError) as error:
        number = error.errno if isinstance(error, OSError) else None
        if number in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise BuildError(
                f"{host} is not an address of this machine. --host 0.0.0.0 takes all that are."
            ) from error
        cause = "is already in use" if number == errno.EADDRINUSE else f"cannot be used ({error})"
        raise BuildError(f"port {port} {cause}. Choose another with --port.") from error


def _network_address() -> str | None:
    """This machine's address on the network that it would use to reach others."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(("192.0.2.1", 9))  # this only chooses a route, and sends nothing
        except OSError:
            return None
        return str(probe.getsockname()[0])


def announcement(server: ThreadingHTTPServer) -> str:
    """Where to open the site. A QR code holds the address at which the presenter has opened it."""
    host, port = ip_address(str(server.server_address[0])), server.server_address[1]
    name = f"[{host}]" if host.version == 6 else str(host)
    if host.is_unspecified:
        name = _network_address() or "THIS-MACHINE'S-ADDRESS"
    line = f"Serving at http://{name}:{port}/ (Ctrl+C stops it)"
    if host.is_loopback:
        return line
    return (
        f"{line}\nAnyone on this network can open it. Present from that address, for the QR code."
    )
