"""`jamak backup`, `restore` and `check`."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from support.canned import jamak
from support.indexes import archive_of, contents, correct, held

from jamak import Archive, InputError, UsageError
from jamak.index.database import opened


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return archive_of(tmp_path / "jamak.db", *(f"{number}번째 자막" for number in range(400)))


def cut_short(path):
    path.write_bytes(path.read_bytes()[:8192])


def lose_a_page(path):
    with closing(sqlite3.connect(path)) as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'files_by_digest'").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))


def lose_the_head(path):
    with path.open("r+b") as file:
        file.write(bytes(4096))


def apply_a_stale_log(path):
    """As when last night's backup is copied over an index whose indexer was killed."""
    archive_of(path, *(f"{number}번째 새 자막" for number in range(2000)))
    with opened(path):
        archive_of(path, "하나")
        log = path.with_name("jamak.db-wal").read_bytes()
    shutil.copy("last.db", path)
    path.with_name("jamak.db-wal").write_bytes(log)


def garble_the_tokens(path):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("DELETE FROM tokens_data WHERE id = (SELECT max(id) FROM tokens_data)")


def test_a_backup_is_one_file_with_what_is_still_in_the_log(archive, tmp_path):
    with opened(archive.db):
        correct(archive, "0번째 자막", "고친 자막")
        for _ in range(2):
            assert jamak("backup", "backups/last.db").exit_code == 0
    assert Archive("backups/last.db").search("고친")
    assert (os.listdir("backups"), contents("backups/last.db")) == (["last.db"], contents(archive.db))


def test_a_restore_reaches_open_connections_and_keeps_what_it_replaces(archive, tmp_path):
    archive.backup("last.db")
    before, backup = contents(archive.db), (tmp_path / "last.db").read_bytes()
    with opened(archive.db) as server:
        correct(archive, "0번째 자막", "고친 자막")
        assert "kept in jamak.replaced-1.db" in jamak("restore", "last.db").stderr
        assert server.execute("SELECT text FROM captions ORDER BY id").fetchone() == ("0번째 자막",)
    assert archive.restore("last.db") == tmp_path / "jamak.replaced-2.db"
    assert (contents(archive.db), (tmp_path / "last.db").read_bytes()) == (before, backup)
    assert Archive("jamak.replaced-1.db").search("고친")


def test_a_log_that_outlived_its_index_is_not_applied_to_the_backup(archive, tmp_path):
    archive.backup("last.db")
    with opened(archive.db):
        correct(archive, "0번째 자막", "고친 자막")
        shutil.copy("jamak.db-wal", "stale")
    archive.db.unlink()
    shutil.copy("stale", "jamak.db-wal")
    assert archive.restore("last.db") is None
    assert contents(archive.db) == contents("last.db")


@pytest.mark.parametrize("damage", [cut_short, lose_a_page, lose_the_head, apply_a_stale_log, garble_the_tokens])
def test_damage_is_found_and_never_backed_up_or_restored(archive, tmp_path, damage):
    archive.backup("last.db")
    good = contents("last.db")
    assert (jamak("check").exit_code, json.loads(jamak("check", "--format", "json").stdout)["ok"]) == (0, True)
    damage(archive.db)
    result = jamak("check")
    assert (result.exit_code, "jamak.db is damaged" in result.stdout) == (1, True)
    with pytest.raises(InputError, match=r"jamak\.db: the index is damaged"):
        archive.backup("last.db")
    assert (contents("last.db"), list(tmp_path.glob("*partial*"))) == (good, [])

    kept = archive.restore("last.db")
    assert (contents(archive.db), archive.check().ok) == (good, True)
    with pytest.raises(InputError, match=r"replaced-1\.db: .*damaged"):
        archive.restore(kept)
    assert contents(archive.db) == good


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_neither_takes_what_is_no_backup(archive, tmp_path, command):
    before = held(archive)
    (tmp_path / "notes.txt").write_text("소중한 메모", encoding="utf-8")
    for name, cause in (("notes.txt", "not a jamak index"), (".", "a folder")):
        with pytest.raises(InputError, match=cause):
            getattr(archive, command)(name)
    for name in ("jamak.db", "jamak.db-wal", ""):
        with pytest.raises(UsageError):
            getattr(archive, command)(name)
    with pytest.raises(InputError, match="not a jamak index"):
        getattr(Archive("notes.txt"), command)("jamak.db")
    assert (held(archive), (tmp_path / "notes.txt").read_text(encoding="utf-8")) == (before, "소중한 메모")


def test_an_empty_or_missing_backup_restores_nothing(archive, tmp_path):
    (tmp_path / "empty.db").touch()
    for name, cause in (("empty.db", "the file is empty"), ("typo.db", "no such file")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            archive.restore(name)
    assert sorted(os.listdir()) == ["empty.db", "jamak.db"]
