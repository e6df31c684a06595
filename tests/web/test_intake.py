"""Uploads and the queue of `jamak edit`, with the fake reader."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from support.fake_reader import fake_video, names_read, use_fake_reader, wait_for

from jamak.index.database import opened
from jamak.options import ReadOptions
from jamak.web import uploads
from jamak.web.app import create_app
from jamak.web.receiving import Intake


@pytest.fixture
def editing(tmp_path, monkeypatch):
    use_fake_reader(monkeypatch, tmp_path)
    db = str(tmp_path / "a.db")
    with opened(db, create=True):
        pass

    @contextmanager
    def start(*videos):
        intake = Intake(db, ReadOptions(), pytest.fail)
        for video in videos:
            intake.take(str(video))
        with TestClient(create_app(db, intake=intake), base_url="http://localhost") as client:
            yield client

    return start


def upload(client, name, *texts, **behaviour):
    content = json.dumps({"texts": texts, **behaviour}) + " " * 70_000  # more than any other body may be
    return client.post("/api/videos", params={"name": name}, content=content)


def states(client):
    return [video["state"] for video in reversed(client.get("/api/videos").json()["videos"])]


def test_videos_are_read_in_turn_and_each_fails_or_is_cancelled_alone(editing):
    with editing() as client:
        upload(client, "slow.mp4", "끝없음", gate="never")
        upload(client, "bad.mp4", does="fail")
        upload(client, "crash.mp4", does="crash")
        upload(client, "좋은 영상.mp4", "읽은 줄")
        wait_for(lambda: client.get("/api/videos").json()["videos"][-1]["fraction"] > 0)
        assert states(client) == ["reading", "waiting", "waiting", "waiting"]
        client.delete("/api/videos/1/reading")
        wait_for(lambda: states(client) == ["failed", "failed", "failed", "read"])
        listing = client.get("/api/videos").json()
        errors = [video["error"] and video["error"][:21] for video in listing["videos"]]
        assert errors == [None, "the reader crashed on", "not a video", "cancelled"]
        assert listing["uploads"]["used"] == sum(video["size"] for video in listing["videos"]) > 280_000
        assert "읽은 줄" in client.get("/api/files/4/subtitles").text


def test_an_upload_is_kept_once_and_its_edits_outlast_its_removal(editing, tmp_path):
    own = fake_video(tmp_path / "own.mp4", "내 파일")
    with editing(own) as client:
        file = upload(client, "a.mp4", "틀린 줄").json()["file"]
        wait_for(lambda: states(client) == ["read", "read"])
        client.put(f"/api/captions/{file << 22}/correction", json={"text": "고친 줄"})
        assert upload(client, "b.mp4", "틀린 줄").json() == {"file": file, "known": True}
        for each in (1, file):
            assert client.delete(f"/api/videos/{each}").status_code == 200
        assert (own.exists(), states(client), list((tmp_path / "a.db-uploads").iterdir())) == (True, ["read"], [])
        again = upload(client, "c.mp4", "틀린 줄").json()["file"]
        assert "고친 줄" in client.get(f"/api/files/{again}/subtitles").text
    assert names_read() == ["own.mp4", "a.mp4"]


def test_the_next_server_goes_on_with_the_queue(editing, tmp_path):
    with editing() as client:
        upload(client, "a.mp4", "줄", gate=str(tmp_path / "gate"))
    (tmp_path / "gate").touch()
    with editing() as client:
        wait_for(lambda: states(client) == ["read"])


def test_an_upload_that_is_empty_or_too_large_leaves_nothing(editing, monkeypatch):
    with editing() as client:
        assert client.post("/api/videos?name=a.mp4").status_code == 400
        monkeypatch.setattr(uploads, "LIMIT", 1000)
        assert upload(client, "a.mp4").status_code == 413
        listing = client.get("/api/videos").json()
        assert (listing["videos"], listing["uploads"]["used"], listing["uploads"]["limit"]) == ([], 0, 1000)


def test_jamak_serve_lists_files_but_takes_none(archive):
    with TestClient(create_app(archive.db), base_url="http://localhost") as client:
        assert (states(client), client.get("/api/videos").json()["uploads"]) == (["read"] * 3, None)
        assert client.post("/api/videos?name=a.mp4", content=b"video").status_code == 405
        assert client.post("/api/videos/1/reading").status_code == client.delete("/api/videos/1").status_code == 404


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../a.mp4", "a.mp4"),
        ("C:\\영상\\뉴스?.ts", "뉴스_.ts"),
        ("..", "video"),
        (".part", "part"),
        ("nul.mp4", "_nul.mp4"),
    ],
)
def test_an_uploads_name_is_no_path(name, kept):
    assert uploads.safe_name(name) == Path(kept).name
