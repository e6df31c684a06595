import io
import posixpath
import re
import shutil
from pathlib import Path

import av
import numpy as np
import pytest
from fastapi.testclient import TestClient
from PIL import Image
from support.fake_reader import reading_of
from support.indexes import put_real, texts
from support.numbered import number_of

from jamak import UsageError
from jamak.web.app import create_app
from jamak.web.guard import token_for

HERE = "http://localhost:8765"
TOKEN = "a-token-for-tests"


@pytest.fixture
def client(archive):
    with TestClient(create_app(archive.db), base_url=HERE) as client:
        yield client


def first_hit(client, query):
    return client.get("/api/search", params={"q": query}).json()["hits"][0]


def test_a_hit(client, footage):
    assert first_hit(client, "ㄷㅌㄹ") == {
        "id": (1 << 22) + 1,
        "lane": None,
        "origin": "picture",
        "file": 1,
        "source": str(footage / "news.mp4"),
        "width": 192,
        "height": 96,
        "duration": 8.0,
        "text": "대통령 담화",
        "start": 4.0,
        "end": 7.0,
        "box": [16, 8, 176, 40],
        "confidence": 0.95,
        "role": "caption",
        "shot": {"start": 3.0, "end": 8.0},
        "spans": [[0, 3]],
        "exact": True,
        "reviewed": False,
        **dict.fromkeys(["kind", "block", "aired", "channel", "programme", "read"]),
        "revision": 0,
        "edited": [],
        "lines": [(1 << 22) + 1],
        "citation": "“대통령 담화” 0:00:04 (news.mp4)",
        "repeats": 0,
    }


@pytest.mark.parametrize(
    ("query", "found", "more"),
    [
        ("q=ㅅ&limit=2", ["서울에서 첫눈", "마지막 소식"], True),
        ("q=ㅅ&limit=2&offset=2", ["김칠수 기자", "횡단보도 정지선"], False),
        ("q=ㅅ&path=방송&min_confidence=0.9&role=caption&role=ticker", ["마지막 소식"], False),
        ("q=서올&fuzzy=true", ["서울에서 첫눈"], False),
        ("q=서올", [], False),
    ],
)
def test_search(client, query, found, more):
    answer = client.get(f"/api/search?{query}").json()
    assert ([hit["text"] for hit in answer["hits"]], answer["more"]) == (found, more)


def test_a_file_says_how_to_play_it(client):
    answers = [client.get(f"/api/files/{number}").json() for number in (1, 2, 3)]
    assert [answer["play"] for answer in answers] == ["media", "clip", "still"]
    assert [len(answers[0][part]) for part in ("shots", "captions")] == [2, 3]
    assert client.get("/api/status").json()["captions"] == 6


def test_pictures_are_from_the_middle_of_the_caption(client):
    address = f"/api/captions/{first_hit(client, '횡단보도')['id']}/picture"
    assert number_of(np.asarray(Image.open(io.BytesIO(client.get(address).content)))) == 7 * 25
    assert Image.open(io.BytesIO(client.get(address, params={"view": "line"}).content)).size == (180, 50)


def test_media_comes_in_ranges(client, footage):
    response = client.get("/api/files/1/media", headers={"Range": "bytes=10-19"})
    assert (response.status_code, response.headers["content-type"]) == (206, "video/mp4")
    assert response.content == (footage / "news.mp4").read_bytes()[10:20]


@pytest.mark.parametrize("format", ["mp4", "webm"])
def test_a_clip_starts_on_the_frame_asked_for(client, format):
    response = client.get("/api/files/2/clip", params={"start": 22, "format": format})
    with av.open(io.BytesIO(response.content)) as clip:
        assert len(clip.streams.audio) == 1
        frames = [(number_of(frame.to_ndarray(format="rgb24")), frame.time) for frame in clip.decode(video=0)]
    assert [number for number, _ in frames] == list(range(550, 600))
    assert frames[25][1] == pytest.approx(1.0, abs=0.03)


def test_review_correct_and_undo(client, archive):
    def doubtful():
        return [hit["text"] for hit in client.get("/api/review?limit=2").json()["hits"]]

    assert doubtful() == ["김칠수 기자", "횡단보도 정지선"]
    address = f"/api/captions/{first_hit(client, '김칠수')['id']}/correction"
    answer = client.put(address, json={"text": "김철수 기자"}, headers={"Origin": HERE}).json()
    assert (answer["text"], answer["reviewed"]) == ("김철수 기자", True)
    assert texts(archive.search("김철수")) == ["김철수 기자"]
    assert doubtful() == ["횡단보도 정지선", "대통령 담화"]
    assert client.delete(address).json()["text"] == "김칠수 기자"


@pytest.mark.parametrize("change", ["missing", "changed"])
def test_only_what_was_indexed_is_served(client, archive, footage, tmp_path, change):
    path = Path(shutil.copy(footage / "news.mp4", tmp_path))
    put_real(archive.db, reading_of(["사라질 영상"], str(path)))
    path.unlink()
    if change == "changed":
        path.write_text("something private", encoding="utf-8")
    hit = first_hit(client, "사라질")
    for address in ("files/4/media", "files/4/clip", f"captions/{hit['id']}/picture"):
        response = client.get(f"/api/{address}")
        assert (response.status_code, change in response.json()["error"]) == (409, True)
    answer = client.get("/api/files/4").json()
    assert (answer["play"], len(answer["captions"])) == (None, 1)


@pytest.mark.parametrize(
    ("request_line", "status"),
    [
        ("GET /api/search", 400),
        ("GET /api/search?q=%20", 400),
        ("GET /api/search?q=a&limit=0", 400),
        ("GET /api/search?q=a&role=logo", 400),
        ("GET /api/search?q=a&min_confidence=nan", 400),
        ("GET /api/search?q=a&since=yesterday", 400),
        ("GET /api/search?q=a&any=1&phrase=1", 400),
        ("GET /api/count?q=a&by=hour", 400),
        ("GET /api/count?q=%20", 400),
        ("GET /api/people?name=%20", 400),
        ("GET /api/files/1/subtitles?format=exe", 400),
        ("GET /api/files/2/clip?start=5&end=5", 400),
        ("GET /api/files/2/clip?start=5&end=nan", 400),
        ("GET /api/files/2/clip?end=601", 400),
        ("DELETE /api/files/99/correction", 404),
        ("GET /api/files/99", 404),
        ("GET /api/files/news.mp4/media", 400),
        (f"GET /api/files/{2**70}", 400),
        ("GET /api/files/2/clip?start=99", 400),
        ("GET /api/files/2/clip?start=nan", 400),
        ("GET /api/files/3/clip", 400),
        ("GET /api/captions/5/picture", 404),
        ("PUT /api/captions/5/correction", 400),
        ("DELETE /api/captions/5/correction", 404),
        ("GET /static/..%2Fapp.py", 404),
        ("GET /docs", 404),
    ],
)
def test_bad_requests_get_a_reason(client, request_line, status):
    response = client.request(*request_line.split())
    assert (response.status_code, list(response.json())) == (status, ["error"])


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:9"}, 200),
        ({"Host": "[::1]:8765"}, 200),
        ({"Host": "elsewhere.example:8765"}, 403),
        ({"Host": "localhost.elsewhere.example"}, 403),
        ({"Host": "localhost:port"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Content-Length": "999999"}, 413),
    ],
)
def test_other_sites_are_kept_out(client, archive, headers, status):
    address = f"/api/captions/{first_hit(client, '김칠수')['id']}/correction"
    assert client.get("/api/status", headers=headers).status_code == status
    assert client.put(address, json={"text": "바뀜"}, headers=headers).status_code == status
    assert bool(archive.search("바뀜")) == (status == 200)


def test_another_address_needs_a_token():
    assert [token_for(host, None) for host in ("127.0.0.1", "::1", "localhost")] == [None] * 3
    assert all(len(token_for(host, None)) >= 32 for host in ("0.0.0.0", "", "::", "archive.example"))
    with pytest.raises(UsageError):
        token_for("0.0.0.0", "")


def test_with_a_token_nothing_is_served_without_it(archive):
    with TestClient(create_app(archive.db, TOKEN), base_url="http://archive.example:8765") as client:
        for address in ("/", "/?token=틀림", "/static/app.js", "/api/files/1/media"):
            assert client.get(address).status_code == 401
        assert client.get("/api/status", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
        assert str(client.get(f"/?q=a&token={TOKEN}").url) == "http://archive.example:8765/?q=a"
        assert client.get("/api/status").status_code == 200


def test_the_page_needs_nothing_from_elsewhere(client):
    page = client.get("/")
    assert page.headers["content-security-policy"].startswith("default-src 'self';")
    waiting, seen = re.findall(r'(?:src|href)="static/(.+?)"', page.text), set()
    while waiting:
        seen.add(name := waiting.pop())
        asset = client.get(f"/static/{name}").raise_for_status().text
        assert not re.search(r"https?://(?!www\.w3\.org/)", asset + page.text)  # those name SVG and MathML
        assert name.startswith("vendor/") or "innerhtml" not in asset.lower()
        imported = re.findall(r'(?:from|import) ?\(?"(\.\.?/.+?)"', asset)
        waiting += {posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) for path in imported} - seen
    assert {"app.js", "core/store.js"} <= seen
    assert any(name.startswith("vendor/") for name in seen)
