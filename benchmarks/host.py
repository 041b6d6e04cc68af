"""A static host on loopback that compresses as real ones do, counts, and can be made slow."""

from __future__ import annotations

import gzip
import mimetypes
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


class Host(ThreadingHTTPServer):
    request_queue_size = 64
    bytes_a_second: float | None = None
    """Shared by all connections."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files = {name: gzip.compress(contents, 6) for name, contents in files.items()}
        self.sent: list[str] = []
        self.base = f"http://127.0.0.1:{self.server_port}/"
        self.wire = threading.Lock()

    def megabytes(self, within: str = "") -> float:
        """Sent since `sent` was cleared, of the files whose names hold `within`."""
        return sum(len(self.files[name]) for name in self.sent if within in name) / 1e6


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Host

    def do_GET(self) -> None:
        name = self.path[1:].partition("?")[0]
        if (body := self.server.files.get(name)) is None:
            return self.send_error(404)
        self.server.sent.append(name)
        self.send_response(200)
        self.send_header(
            "Content-Type", mimetypes.guess_type(name)[0] or "application/octet-stream"
        )
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "max-age=600")  # as on GitHub Pages
        self.end_headers()
        rate = self.server.bytes_a_second
        piece = 16_384 if rate else len(body)
        with suppress(ConnectionError):
            for start in range(0, len(body), piece):
                if rate:
                    with self.server.wire:
                        time.sleep(len(body[start : start + piece]) / rate)
                self.wfile.write(body[start : start + piece])

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are counted instead."""


@contextmanager
def hosting(files: Mapping[str, bytes]) -> Iterator[Host]:
    with Host(files) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()
