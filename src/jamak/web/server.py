"""Listen on a port and run the application."""

import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from fastapi import FastAPI

from jamak.errors import JamakError, cause_of
from jamak.index.database import opened
from jamak.web.app import create_app
from jamak.web.guard import token_for


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser on top of the server."""
    graphical = sys.platform in ("darwin", "win32") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return bool(graphical) and sys.stderr.isatty()


def listen(host: str, port: int, *, or_any: bool = False) -> socket.socket:
    """With `or_any`, a free port stands in for one that is taken."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if or_any:
            return listen(host, 0)
        cause = cause_of(error).partition(" (")[0]
        flags = "--port" if host == "127.0.0.1" else "--host or --port"
        raise JamakError(f"cannot listen on {host}, port {port}: {cause}; choose another {flags}") from error
    # asyncio does this only for sockets of its own making; without it, each small answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(host: str, listener: socket.socket) -> str:
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"http://{name}:{listener.getsockname()[1]}/"


def serve(app: FastAPI, listener: socket.socket, page: str | None) -> None:
    """Serve until interrupted, and open the browser on `page`."""
    # No access log: it would hold the token and everybody's queries.
    config = uvicorn.Config(app, log_level="warning", access_log=False, ws="none", timeout_graceful_shutdown=2)
    if page and _has_screen():
        threading.Thread(target=webbrowser.open, args=(page,), daemon=True).start()
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def run(
    db: str,
    *,
    host: str,
    port: int,
    token: str | None,
    browser: bool,
    announce: Callable[[str], None],
    read_only: bool = False,
) -> None:
    """`jamak serve`. `announce` is given the page's address once the port is open."""
    token = token_for(host, token)
    with opened(db):  # a wrong --db is better told now than by the first search
        pass
    listener = listen(host, port)
    url = address_of(host, listener) + (f"?token={token}" if token else "")
    app = create_app(db, token, read_only=read_only)
    announce(url)
    serve(app, listener, url if browser else None)
