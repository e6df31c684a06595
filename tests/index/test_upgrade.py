"""An index that the release of version 2 wrote, with the wrong readings that it could make. Its paths are made up."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support.fake_reader import fake_video, look_alike, names_read, use_fake_reader, use_no_processes
from support.indexes import contents, held, texts

from jamak import Archive, Shot
from jamak.index import store
from jamak.index.database import opened

NEWS = "KBS_20190412_2100_뉴스9.ts"
HELD = {
    NEWS: ["서울에 첫눈", "홍길동", "서울시 교통과장", "길이 미끄럽습니다", "영업 중"],
    "a.bmp": ["자막 한나"],
    "b.bmp": ["자막 한나"],
    "partial.ts": list("가나다라마"),
    "eio.ts": ["앞부분"],
    "replaced.ts": ["old"],
}


@pytest.fixture
def archive(tmp_path, monkeypatch):
    use_fake_reader(monkeypatch, tmp_path)
    use_no_processes(monkeypatch)
    script = Path(__file__).with_name("version2.sql").read_text(encoding="utf-8")
    with closing(sqlite3.connect(tmp_path / "old.db")) as db:
        db.executescript(script.replace("'/archive/", f"'{tmp_path / 'archive'}{os.sep}"))
    return Archive(tmp_path / "old.db")


def names(paths):
    return [os.path.basename(path) for path in paths]


def assert_whole(archive):
    assert held(archive) == HELD
    news = next(archive.readings())
    assert news.shots == (Shot(0, 30), Shot(30, 60))
    assert [caption.kind for caption in news.captions] == ["headline", "name", "name", "subtitle", "scene"]
    (hit,) = archive.search("홍길동 서울시", phrase=True)
    assert (hit.aired, hit.channel, hit.programme) == ("2019-04-12T21:00:00", "KBS1", "9시 뉴스")
    assert [(person.name, person.titles) for person in archive.people()] == [("홍길동", ("서울시 교통과장",))]
    assert (texts(archive.search("미끄럽습")), archive.search("lll")) == (["길이 미끄럽습니다"], [])
    status = archive.status()
    assert (status.files, status.corrections, status.duration) == (6, 4, 66.0)
    listed = status.failures, status.warnings, status.unreadable, status.kept_corrections, status.partial
    assert list(map(names, listed)) == [["broken.mp4"], ["eio.ts"], ["locked"], ["pruned.ts"], ["partial.ts"]]


def test_it_opens_whole(archive, tmp_path):
    assert_whole(archive)
    archive.index(fake_video(tmp_path / "found.ts", "지운 영상"))
    assert [(hit.text, hit.aired) for hit in archive.search("영상")] == [("지워진 영상", "1995-06-29")]
    with opened(archive.db) as db:
        for (file_id,) in db.execute("SELECT id FROM files").fetchall():
            store.forget(db, file_id)
    assert contents(archive.db)["terms"] == []  # so today's code still derives the tokens that were stored


def test_a_backup_of_it_keeps_its_version_and_is_restored_whole(archive, tmp_path):
    archive.backup(tmp_path / "backup.db")
    restored = Archive(tmp_path / "restored.db")
    restored.restore(tmp_path / "backup.db")
    assert_whole(restored)
    for name in ("old.db", "backup.db"):
        with closing(sqlite3.connect(tmp_path / name)) as db:
            assert db.execute("PRAGMA user_version").fetchone() == (2,)


def test_its_doubtful_readings_are_listed_and_read_again(archive, tmp_path):
    found = archive.check()
    assert (found.ok, names(found.doubtful)) == (True, ["a.bmp", "b.bmp", "eio.ts", "replaced.ts"])
    folder = tmp_path / "archive"
    look_alike(folder / "a.bmp", "자막 하나")
    look_alike(folder / "b.bmp", "자막 두울")
    os.utime(fake_video(folder / "eio.ts", "eio.ts"), (1e9, 1e9))
    archive.index(folder)
    assert (names_read(), held(archive)["a.bmp"], held(archive)["b.bmp"]) == (["b.bmp"], ["자막 한나"], ["자막 두울"])
    assert names(archive.status().doubtful) == ["eio.ts", "replaced.ts"]
    archive.index(doubtful=True)
    assert (names_read(), names(archive.status().doubtful)) == (["b.bmp", "eio.ts"], ["replaced.ts"])


def test_a_change_during_its_last_reading_is_no_mere_touch(archive, tmp_path):
    path = look_alike(tmp_path / "archive" / "a.bmp", "자막 하나")  # the bytes that were hashed
    os.utime(path, (1.5e9, 1.5e9))  # after the stored time, and before the reading was stored
    archive.forget(tmp_path / "archive" / "b.bmp")
    archive.index(path)
    assert names_read() == ["a.bmp"]
