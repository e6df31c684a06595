"""One small archive of real files, whose frames show their own numbers. Each test gets its own copy of the index.

`page` is in a real Chromium: the one on PATH, or the one that JAMAK_CHROMIUM names.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from urllib.parse import urljoin

import pytest
import uvicorn
from PIL import Image
from support.indexes import line, put_real
from support.names import MARKUP_NAME
from support.numbered import numbered, numbered_clip

from jamak import Archive, Caption, Reading, Shot
from jamak.web.app import create_app

BOX = (16, 8, 176, 40)
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
OURS = ("http://127.0.0.1:", "blob:http://127.0.0.1:", "data:")
# Notes that the page asked to play, but holds the picture still, so that its frame's number can be read.
HOLD = """{
    const play = HTMLMediaElement.prototype.play;
    HTMLMediaElement.prototype.play = async function () {
        this.dataset.played = "yes";
        if (window.keepPlaying) await play.call(this);
    };
}"""


@pytest.fixture(scope="session")
def footage(tmp_path_factory):
    folder = tmp_path_factory.mktemp("footage")
    plain = numbered_clip(folder / "news.mp4", 200)
    stream = numbered_clip(folder / "방송.ts", 600, codec="mpeg2video", offset=1000, sound=24)
    still = folder / MARKUP_NAME
    Image.fromarray(numbered(7)).save(still)
    lines = {
        plain: [("서울에서 첫눈", 1, 2, 0.99), ("대통령 담화", 4, 7, 0.95), ("김칠수 기자", 6, 8, 0.3)],
        stream: [("횡단보도 정지선", 6, 8, 0.6), ("마지막 소식", 22, 24, 0.98)],
        still: [("<b>굵게</b> & 𠮷 <script>alert(1)</script>", 0, 0, 0.97)],
    }
    for (path, found), length in zip(lines.items(), (8.0, 24.0, 0.0), strict=True):
        shots = (Shot(0.0, 3.0), Shot(3.0, length)) if length else ()
        captions = tuple(Caption(text, start, end, BOX, confidence) for text, start, end, confidence in found)
        put_real(folder / "jamak.db", Reading(str(path), 192, 96, length, shots, captions))
    return folder


@pytest.fixture(scope="session")
def newscasts(footage):
    """Three bulletins, with kinds and blocks."""
    names = "KBS_20190412_2100_뉴스9.mp4", "MBC 2019-04-13 뉴스데스크.mp4", "KBS_20200107_2100_뉴스9.mp4"
    for number, name in enumerate(names):
        path = footage / name
        path.write_bytes((footage / "news.mp4").read_bytes() + bytes(8 * number + 8))  # no two are copies
        captions = (
            line("서울방송", 0, "logo", 0, row=3, seconds=8),
            line(f"서울에 {number + 1}번째 눈", 1, "headline", 1),
            line("홍길동", 2, "name", 2, row=1, confidence=0.5),
            line("교통과장", 2, "name", 2, row=2),
            line("길이 많이", 2, "subtitle", 3),
            line("미끄럽습니다", 2, "subtitle", 3, row=1),
            line("부산은 맑음", 5, "headline", 4),
        )
        put_real(footage / "newscasts.db", Reading(str(path), 192, 96, 8.0, (Shot(0.0, 8.0),), captions))
    return footage / "newscasts.db"


@pytest.fixture
def archive(footage, newscasts, tmp_path, request):
    """The newscasts, for a module that sets DATED."""
    return Archive(
        shutil.copy(newscasts if getattr(request.module, "DATED", False) else footage / "jamak.db", tmp_path)
    )


@pytest.fixture(scope="session")
def expect():
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("JAMAK_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    assert path, "install Chromium, or name it in JAMAK_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@contextmanager
def serving(db, *flags):
    command = [sys.executable, "-c", "from jamak.cli import main; main()", "serve", "--db", db, "--port", "0", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\S+", server.stderr.readline())[0]
        finally:
            server.terminate()


@contextmanager
def serving_in_a_thread(db, **options):
    """Much quicker to start than the command."""
    app = create_app(db, **options)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture
def context(browser):
    """One user's browser. The test fails if a script throws, breaks the security policy or asks another host."""
    faults = []

    def watch(page):
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        page.on("request", lambda sent: sent.url.startswith(OURS) or faults.append(sent.url))

    with browser.new_context(locale="ko-KR", permissions=["clipboard-read", "clipboard-write"]) as context:
        context.add_init_script(HOLD)
        context.on("page", watch)
        yield context
    assert faults == []


@pytest.fixture
def open_page(context):
    """Serves an index with the keywords of `create_app`, or by the command with `flags`, and opens its home page."""
    with ExitStack() as servers:

        def start(db, flags=None, at="", **options):
            address = servers.enter_context(
                serving_in_a_thread(db, **options) if flags is None else serving(db, *flags)
            )
            page = context.new_page()
            page.goto(address + at)
            return page

        yield start
        for page in context.pages:  # before the servers, which would wait for their connections
            page.close()


@pytest.fixture
def page(open_page, archive, request):
    """The archive's home page. With flags as its parameter, it comes from `jamak serve` itself."""
    is_redirected = "visit" in request.fixturenames  # it goes elsewhere at once, so any small answer will do
    return open_page(archive.db, getattr(request, "param", None), "static/icon.svg" if is_redirected else "")


@pytest.fixture
def visit(page):
    """Goes to an address such as "?q=서울"."""
    return lambda address: page.goto(urljoin(urljoin(page.url, "/"), address))


@pytest.fixture
def tab(page):
    """Opens another tab: at `page`'s address, or at one such as "?view=review"."""

    def open_tab(address=""):
        other = page.context.new_page()
        other.goto(urljoin(page.url, address))
        return other

    return open_tab
