"""Who may use the server.

Without a token, the server is on loopback and must only keep other web sites out. A site can aim requests at
127.0.0.1, which Origin and Sec-Fetch-Site give away, or point its own name there, which Host gives away. With a token,
any Host will do, since a browser never sends our cookie to another site's name.
"""

import ipaddress
import re
import secrets
from urllib.parse import urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jamak.errors import UsageError
from jamak.web import uploads

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_LARGEST_BODY = 1 << 16  # bytes
_LARGEST_EDIT = 1 << 23  # one edit may change every line of a long recording
_EDITS = re.compile(r"/api/files/\d+/edits")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def token_for(host: str, given: str | None) -> str | None:
    """The token to demand when listening on `host`: one is made up where one is needed."""
    if given is None:
        return None if is_loopback(host) else secrets.token_urlsafe(24)
    if not re.fullmatch(r"[A-Za-z0-9._~-]{12,}", given):
        raise UsageError("--token must be at least 12 characters from A-Z, a-z, 0-9 and . _ ~ -")
    return given


def _refuse(status: int, why: str) -> Response:
    return JSONResponse({"error": why}, status)


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, read_only: bool = False, takes_videos: bool = False) -> None:
        self._app, self._token, self._read_only = app, token, read_only
        self._takes_videos = takes_videos

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "private, no-cache")
            await send(message)

        answer = self._stop(Request(scope)) if scope["type"] == "http" else None
        if answer is None and self._read_only and scope.get("method", "GET") not in ("GET", "HEAD"):
            answer = _refuse(403, "this server is read-only")
        await (answer or self._app)(scope, receive, send_with_headers)

    def _stop(self, request: Request) -> Response | None:
        """The answer to give in place of the application's, if any."""
        headers = request.headers
        host = headers.get("host", "").lower()
        try:
            address = urlsplit(f"//{host}")
            name, cookie = address.hostname or "", f"jamak-{address.port or 0}"  # cookies do not tell ports apart
        except ValueError:
            return _refuse(403, "the Host header is malformed")
        if self._token is None and (not is_loopback(name) or "@" in host):
            return _refuse(403, "this server answers only to localhost; start it with --token to use another name")
        is_page = request.method == "GET" and request.scope["path"] == "/"  # other sites may link to the page
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not is_page
        if from_elsewhere or headers.get("origin", f"http://{host}").lower() not in (
            f"http://{host}",
            f"https://{host}",
        ):
            return _refuse(403, "requests from other sites are refused")
        length = headers.get("content-length", "0")
        largest = self._largest_body(request.scope["path"])
        if "transfer-encoding" in headers or not length.isdecimal() or int(length) > largest:
            return _refuse(413, f"a request's body needs a Content-Length, of at most {largest} bytes")
        if self._token is None:
            return None
        if is_page and self._is_token(request.query_params.get("token", "")):
            rest = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
            welcome = RedirectResponse(f"/?{rest}" if rest else "/", 303)  # takes the token out of the address bar
            welcome.set_cookie(cookie, self._token, httponly=True, samesite="lax")
            return welcome
        bearer = headers.get("authorization", "").removeprefix("Bearer ")
        if self._is_token(bearer) or self._is_token(request.cookies.get(cookie, "")):
            return None
        return _refuse(401, "a token is needed: open the address that `jamak serve` printed")

    def _largest_body(self, path: str) -> int:
        if self._takes_videos and path == "/api/videos":
            return uploads.LIMIT
        return _LARGEST_EDIT if _EDITS.fullmatch(path) else _LARGEST_BODY

    def _is_token(self, offered: str) -> bool:
        return self._token is not None and secrets.compare_digest(offered.encode(), self._token.encode())
