"""The page's server. It listens on loopback, and answers only its own page, whose address holds a fresh token."""

import json
import secrets
import socket
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from picoreed_tools.errors import UserError

from .editor import Editor
from .schema import schema

HOST = "127.0.0.1"
MAX_MEBIBYTES = 64  # of a request
_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html; charset=utf-8", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_WRONG_ADDRESS = (
    "This is not the editor's address. It gets a new one each time that `picoreed edit` starts: "
    "open the whole address that the command has printed."
)
_MALFORMED = (TypeError, ValueError, LookupError, AttributeError, OverflowError, RecursionError)


class Server(ThreadingHTTPServer):
    allow_reuse_address = not hasattr(socket, "SO_EXCLUSIVEADDRUSE")  # on Windows it would let others share the port

    def __init__(self, editor: Editor, port: int = 0) -> None:
        try:
            super().__init__((HOST, port), _Handler)
        except (OSError, OverflowError):
            raise UserError(f"port {port} cannot be used; choose another, or leave out --http-port") from None
        self.editor = editor
        self.is_closed = False
        self.token = secrets.token_urlsafe(18)
        self.host = f"{HOST}:{self.server_address[1]}"
        self.url = f"http://{self.host}/{self.token}/"
        self.files = {file.name: file for file in _PAGE.iterdir()} | {"": _PAGE / "index.html"}

    def server_bind(self) -> None:
        """Without looking up its own name, which can take seconds when there is no network."""
        TCPServer.server_bind(self)

    def server_close(self) -> None:
        self.is_closed = True  # to the connections that a page keeps open too
        super().server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a page that has closed is no news
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60

    def log_message(self, format: str, *args: Any) -> None:
        """The addresses hold the token."""

    def _answer(self, body: bytes, kind: str, status: int = HTTPStatus.OK) -> None:
        self.send_response(status)
        for name, value in (_HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self.close_connection = True  # its body may be unread
        self._answer(why.encode(), "text/plain; charset=utf-8", status)

    def _admitted(self) -> tuple[str, dict[str, str]] | None:
        """The name that is asked for, and the query."""
        if self.server.is_closed:
            self.close_connection = True
            return None
        address = urlsplit(self.path)
        token, slash, name = address.path.removeprefix("/").partition("/")
        origin = f"http://{self.server.host}"
        is_ours = self.headers.get_all("Host") == [self.server.host] and self.headers.get("Origin", origin) == origin
        if is_ours and slash and secrets.compare_digest(token.encode(), self.server.token.encode()):
            return name, dict(parse_qsl(address.query))
        self._refuse(HTTPStatus.FORBIDDEN, _WRONG_ADDRESS)
        return None

    def do_GET(self) -> None:
        if not (admitted := self._admitted()):
            return
        if file := self.server.files.get(admitted[0]):
            self._answer(file.read_bytes(), _TYPES[file.suffix])
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "The editor has no such page.")

    def do_POST(self) -> None:
        if not (admitted := self._admitted()):
            return
        length = self.headers.get("Content-Length", "0")
        if not (length.isascii() and length.isdigit() and len(length) < 12 and int(length) <= MAX_MEBIBYTES << 20):
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"That is too large; the limit is {MAX_MEBIBYTES} MiB.")
            return
        body = self.rfile.read(int(length))
        try:
            result = self._act(*admitted, body)
        except UserError as error:
            self._refuse(HTTPStatus.CONFLICT, str(error))
        except OSError as error:  # as when the disk is full
            self._refuse(HTTPStatus.CONFLICT, f"That failed: {error.strerror}.")
        except _MALFORMED:
            self._refuse(HTTPStatus.BAD_REQUEST, "The editor did not understand the page. Reload it, and try again.")
        else:
            if isinstance(result, bytes):
                self._answer(result, "application/octet-stream")
            else:
                self._answer(json.dumps(result).encode(), "application/json")

    def _act(self, name: str, query: dict[str, str], body: bytes) -> object:
        editor = self.server.editor
        if name == "pulse":
            return editor.pulse(**json.loads(body))
        if name == "schema":
            return schema() | {"maxBytes": MAX_MEBIBYTES << 20}
        with editor.station.lock:
            if name == "open":
                return editor.files.open_upload(query["name"], body, query.get("gesture"))
            if name == "open_many":
                return editor.files.open_many(query["name"], body)
            if name == "export":
                return editor.files.export(**json.loads(body))
            if name == "match":
                editor.explorer.match(query["name"], body, query.get("key"), "quick" in query, "six" in query)
                return {}
            result = editor.actions[name](**json.loads(body))
            return {} if name in ("key", "control", "look") else result or editor.view()
