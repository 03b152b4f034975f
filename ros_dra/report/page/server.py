"""Serve the live page on loopback, to that page alone."""

import re
import secrets
import sys
from collections.abc import Callable, Generator
from contextlib import closing
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Condition

from ros_dra.errors import InputError
from ros_dra.report.page.html_document import live_page

Stream = Generator[bytes, None, None]

_MAX_BODY = 2000
# Any port, so that the page works through an SSH tunnel. Any other name may be DNS rebinding.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",  # the page carries the rest of the policy
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class PageServer(ThreadingTCPServer):
    """``/`` is the page, which holds a token. ``/stream`` and ``/control`` need that token."""

    allow_reuse_address = daemon_threads = True

    def __init__(
        self, port: int, stream: Callable[[], Stream], control: Callable[[bytes], None]
    ) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.stream, self.control = stream, control
        self.token = secrets.token_urlsafe()
        self.streams = 0
        """How many pages are open."""
        self._counting = Condition()

    def count_stream(self, change: int) -> None:
        """A page has come or gone."""
        with self._counting:
            self.streams += change
            self._counting.notify_all()

    def drain(self, seconds: float) -> None:
        """Wait until every stream has ended, but no longer than this."""
        with self._counting:
            self._counting.wait_for(lambda: not self.streams, seconds)

    def handle_error(self, request: object, client_address: object) -> None:
        """A page that was closed, or has stopped reading, is no error."""
        if not isinstance(sys.exc_info()[1], ConnectionError | TimeoutError):
            super().handle_error(request, client_address)  # type: ignore[arg-type]


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 60
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        if self._own_site() and self.path.partition("?")[0] == "/":
            self._answer(HTTPStatus.OK, live_page(self.server.token), "text/html")
        elif self._admitted("/stream"):
            self._answer(HTTPStatus.OK, "", "text/event-stream")
            self.server.count_stream(+1)
            try:
                with closing(self.server.stream()) as stream:
                    for message in stream:
                        self.wfile.write(message)
            finally:
                self.server.count_stream(-1)

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if not re.fullmatch("[0-9]{1,9}", length) or int(length) > _MAX_BODY:
            self._answer(HTTPStatus.BAD_REQUEST, f"Send at most {_MAX_BODY} bytes, with a length.")
            return
        body = self.rfile.read(int(length))
        if not self._admitted("/control"):
            return
        if self.headers.get_content_type() != "application/json":
            self._answer(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send JSON.")
            return
        try:
            self.server.control(body)
        except InputError as error:
            self._answer(HTTPStatus.BAD_REQUEST, str(error))
        else:
            self._answer(HTTPStatus.OK, "")

    def log_message(self, format: str, *args: object) -> None:
        """The terminal belongs to the run."""

    def _own_site(self) -> bool:
        host = self.headers.get("Host", "")
        origin = self.headers.get("Origin")
        return bool(_OWN_HOST.fullmatch(host)) and origin in (None, f"http://{host}")

    def _admitted(self, path: str) -> bool:
        wanted = f"{path}?token={self.server.token}"
        if self._own_site() and secrets.compare_digest(self.path.encode(), wanted.encode()):
            return True
        self._answer(HTTPStatus.FORBIDDEN, "Open the address that the run printed.")
        return False

    def _answer(self, status: HTTPStatus, text: str, kind: str = "text/plain") -> None:
        self.send_response(status)
        for name, value in (_HEADERS | {"Content-Type": f"{kind}; charset=utf-8"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text.encode(errors="replace"))
