"""Several connections, and several users, on one index."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from support.indexes import archive_of, correct, texts

from jamak import InputError
from jamak.index import database
from jamak.index.database import opened, transaction


def test_no_checkpoint_can_start_while_another_connection_commits(tmp_path, monkeypatch):
    """That is what SQLite's WAL-reset bug needs. The log must stay short all the same."""
    path, could_write, sizes = archive_of(tmp_path / "a.db", "가").db, [], []
    connect = database._connect

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(path, timeout=0)) as rival:
                try:
                    could_write.append(bool(rival.execute("BEGIN IMMEDIATE")))
                except sqlite3.OperationalError:
                    could_write.append(False)

    def traced(*arguments):
        db = connect(*arguments)
        db.set_trace_callback(try_to_write)
        return db

    monkeypatch.setattr(database, "_connect", traced)
    monkeypatch.setattr(database, "_LOG_BYTES", 100_000)
    with opened(path) as db:
        assert db.execute("PRAGMA wal_autocheckpoint").fetchone() == (0,)
        for number in range(20):
            with transaction(db):
                db.execute("INSERT INTO unreadable VALUES (?, ?)", [number, "x" * 30_000])
            sizes.append(os.path.getsize(f"{path}-wal"))
    assert (3 <= len(could_write) <= 10, any(could_write)) == (True, False)
    assert max(sizes) < 200_000


def test_read_only_makes_no_file_and_sees_the_owners_work(tmp_path):
    archive = archive_of(tmp_path / "a.db", "서을")
    before = archive.db.read_bytes(), tmp_path.stat().st_mtime_ns
    with database.read_only(archive.db):
        assert texts(archive.search("서을")) == ["서을"]
        with pytest.raises(InputError, match="read-only"):
            correct(archive, "서을", "서울")
    assert (archive.db.read_bytes(), tmp_path.stat().st_mtime_ns) == before
    with opened(archive.db):  # keeps the correction in the log
        correct(archive, "서을", "서울")
        with database.read_only(archive.db):
            assert texts(archive.search("서울")) == ["서울"]


def test_what_was_read_without_locks_while_the_owner_wrote_is_not_given_out(tmp_path):
    archive = archive_of(tmp_path / "a.db", "서을")
    os.utime(archive.db, (1, 1))
    with pytest.raises(InputError, match="changed while it was being read"), opened(archive.db, read_only=True):
        correct(archive, "서을", "서울")


OWNER, COLLEAGUE = 60_001, 60_002
AS_USER = """
import os, sqlite3, sys
sys.path.insert(0, {tests!r})
from support.indexes import correct
from jamak import Archive
archive = Archive(sys.argv[1])
Archive(sys.argv[2]).search("서을")  # imports all that is needed, from where these users may not read
os.setgroups([]), os.setgid({user}), os.setuid({user})
{code}
"""


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root can act as two users")
@pytest.mark.parametrize("release", ["this", "an earlier", "an earlier, still running"])
def test_a_colleague_who_searches_does_not_lock_the_owner_out(tmp_path, request, release):
    def command(user, code):
        script = AS_USER.format(tests=str(Path(__file__).parents[1]), user=user, code=code)
        return [sys.executable, "-c", script, archive.db, spare.db]

    shared = Path(tempfile.mkdtemp())
    request.addfinalizer(lambda: shutil.rmtree(shared))
    shared.chmod(0o777)
    archive, spare = archive_of(shared / "a.db", "서을"), archive_of(tmp_path / "spare.db", "서을")
    os.chown(archive.db, OWNER, OWNER)
    archive.db.chmod(0o644)
    search = (
        "db = sqlite3.connect(archive.db); db.execute('SELECT * FROM files').fetchall(); print(flush=True); input()"
    )
    if release == "this":
        search = "assert archive.search('서을'); print(flush=True); input()"
    with subprocess.Popen(command(COLLEAGUE, search), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as colleague:
        assert colleague.stdout.readline()
        if "still running" not in release:
            colleague.communicate(b"\n")
        assert len(os.listdir(shared)) == (1 if release == "this" else 3)
        owner = subprocess.run(
            command(OWNER, "correct(archive, '서을', '서울')"), capture_output=True, encoding="utf-8"
        )
        if "still running" in release:
            assert ("a.db-wal and a.db-shm cannot be written" in owner.stderr, len(os.listdir(shared))) == (True, 3)
        else:
            assert (owner.stderr, texts(archive.search("서울"))) == ("", ["서울"])
