"""A plain static host on loopback, as unlike the project's own server as any other."""

import threading
import time
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class Handler(SimpleHTTPRequestHandler):
    def handle(self):
        if not self.server.down:
            super().handle()

    def end_headers(self):
        self.send_header("Access-Control-Allow-Origin", "*")
        super().end_headers()

    def log_request(self, code="-", size="-"):
        self.server.requests.append((self.path, int(code)))

    def log_message(self, *_):
        pass


class CachingHandler(Handler):
    """As GitHub Pages does, it lets a browser keep any answer for ten minutes."""

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=600")
        super().end_headers()

    def send_head(self):
        # Two builds may be written in one second, so their dates cannot tell them apart.
        del self.headers["If-Modified-Since"]
        return super().send_head()


class Server(ThreadingHTTPServer):
    request_queue_size = 64
    down = False
    """While true, every connection is dropped, as if there were no network."""

    def handle_error(self, *_):
        """Browsers drop connections when a page closes."""


def delay(page, pattern, seconds):
    """Holds up these requests of a page, as a slow network would."""

    def send_late(request):
        time.sleep(seconds)
        request.continue_()

    page.route(pattern, send_late)


@contextmanager
def serve(folder, handler=Handler, port=0):
    """Gives the server, with its `origin` and the `requests` that it has answered."""
    with Server(("127.0.0.1", port), partial(handler, directory=str(folder))) as server:
        server.origin, server.requests = f"http://127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
