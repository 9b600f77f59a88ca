"""The workbench's web server. It answers one user on this machine, and nobody else.

Every address starts with a random token. The Host header keeps out a site that has pointed its own
name at this machine, and the Origin header keeps out other pages in the same browser.
"""

import inspect
import json
import mimetypes
import re
import secrets
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from gprhyp_plugin.model.errors import InputError, unexpected
from gprhyp_plugin.workbench.desk import Desk
from gprhyp_plugin.workbench.session import Session

STATIC = {path.name: path for path in Path(__file__).with_name("static").iterdir()}
TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html; charset=utf-8"}
LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?")  # any port, for an SSH tunnel
LONGEST_BODY = 500_000  # bytes: a reshaped path is sent whole
OWN_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"
# A result opens as if from no site at all, so that it cannot act in the workbench's name.
FILE_POLICY = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)


class Workbench(ThreadingHTTPServer):
    """A `port` of 0 is any free one."""

    request_queue_size = 64  # a browser asks for all the page's modules at once

    def __init__(self, session: Session, port: int = 0) -> None:
        self.desk = Desk(session)
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise InputError(f"port {port} cannot be used: {error.strerror}") from None
        self.session, self.token = session, secrets.token_urlsafe(24)
        self.address = f"http://127.0.0.1:{self.server_port}/{self.token}/"

    def server_close(self) -> None:
        self.desk.close()
        super().server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser drops the requests that it no longer needs."""


class _Handler(BaseHTTPRequestHandler):
    server: Workbench
    protocol_version, timeout, disable_nagle_algorithm = "HTTP/1.1", 60, True

    def log_message(self, format: str, *args: Any) -> None:
        """Each line would hold the token."""

    def _route(self) -> str | None:
        """What follows the token, if the request may be answered."""
        host, origin = self.headers.get("Host", ""), self.headers.get("Origin")
        token, _, rest = self.path.partition("?")[0].removeprefix("/").partition("/")
        allowed = LOOPBACK.fullmatch(host) and origin in (None, f"http://{host}")
        if allowed and secrets.compare_digest(token.encode(), self.server.token.encode()):
            return unquote(rest)
        self._refuse(HTTPStatus.FORBIDDEN, "open the address that gprhyp view printed")
        return None

    def do_GET(self) -> None:
        if (route := self._route()) is None:
            return
        if self.path.partition("?")[0] == f"/{self.server.token}":
            # Without its last slash, the page would seek its scripts outside the token.
            self._send(HTTPStatus.FOUND, b"", "text/plain", Location=f"/{self.server.token}/")
            return
        if route.startswith("files/"):
            path, policy = self.server.session.file(route.removeprefix("files/")), FILE_POLICY
        else:
            path, policy = STATIC.get(route or "index.html"), OWN_POLICY
        if path is None:
            self._refuse(HTTPStatus.NOT_FOUND, "there is no such file")
            return
        kind = TYPES.get(path.suffix) or mimetypes.guess_type(path.name)[0]
        self._send(HTTPStatus.OK, path.read_bytes(), kind or "application/octet-stream", policy)

    def do_POST(self) -> None:
        if (route := self._route()) is None:
            return
        desk, size = self.server.desk, self.headers.get("Content-Length", "")
        call = self._quit if route == "quit" else desk.calls.get(route)
        try:
            if call is None or self.headers.get_content_type() != "application/json":
                raise ValueError
            if not size.isdecimal() or int(size) > LONGEST_BODY:
                raise ValueError
            arguments = inspect.signature(call).bind(**json.loads(self.rfile.read(int(size))))
        except (ValueError, TypeError):
            self._refuse(HTTPStatus.BAD_REQUEST, "that is no request of the workbench")
            return
        try:
            with desk.answering(route):
                answer = call(**arguments.arguments)
            if isinstance(answer, bytes):
                self._send(HTTPStatus.OK, answer, "application/octet-stream")
            else:
                self._send(HTTPStatus.OK, json.dumps(answer, allow_nan=False).encode())
        except InputError as error:
            self._send(HTTPStatus.OK, json.dumps({"error": str(error)}).encode())
        except Exception as error:
            self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, unexpected(error))
        if route == "quit":
            threading.Thread(target=self.server.shutdown).start()

    def _quit(self) -> dict[str, Any]:
        return {}

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self.close_connection = True  # its body may not have been read
        self._send(status, json.dumps({"error": why}).encode())

    def _send(
        self,
        status: HTTPStatus,
        body: bytes,
        kind: str = "application/json",
        policy: str = OWN_POLICY,
        **more: str,
    ) -> None:
        self.send_response(status)
        headers = {
            "Content-Type": kind,
            "Content-Length": str(len(body)),
            "Content-Security-Policy": policy,
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "no-store",
            **more,
        }
        for name, value in (
            headers | {"Connection": "close"} if self.close_connection else headers
        ).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
