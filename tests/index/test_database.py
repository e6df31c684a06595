import hashlib
import os
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from support.indexes import archive_of, contents, texts

from jamak import Archive, Caption, InputError, JamakError, JamakWarning, Reading, Shot
from jamak.index import corrections, database, files, hanja, lines, schema, store
from jamak.index.database import opened


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)
    return path


def ask(path, query):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(query).fetchall()


@pytest.fixture
def version_1(tmp_path):
    return run_sql(tmp_path / "old.db", Path(__file__).with_name("version1.sql").read_text(encoding="utf-8"))


def assert_whole(path):
    archive = Archive(path)
    captions = (
        Caption("北·李 회담 ＴＶ ㅋㅋ", 0.5, 2.5, (10, 400, 300, 440), 0.9),
        Caption("서울에서 첫눈!", 3.5, 5.0, (10, 400, 300, 440), 1.0),
        Caption("날씨 맑음", 4.0, 6.0, (0, 450, 853, 480), 0.7, "ticker"),
    )
    assert list(archive.readings()) == [Reading("/archive/뉴스.ts", 853, 480, 6.0, (Shot(0, 3), Shot(3, 6)), captions)]
    for query, number in (("북이회담 tv", 0), ("ㅋㅋ", 0), ("서울 !", 1), ("ㄴㅆㅁ", 2)):
        assert texts(archive.search(query)) == [captions[number].text]
    assert texts(archive.search("맑", roles=["ticker"], path="뉴스")) == ["날씨 맑음"]
    status = archive.status()
    assert (status.files, status.waiting, status.corrections) == (1, 1, 1)
    assert (list(status.failures.values()), list(status.warnings.values())) == (["not a video"], ["damaged after 5 s"])


def test_a_version_1_index_opens_whole_and_can_be_changed(version_1):
    assert_whole(version_1)
    with opened(version_1) as db:
        corrections.undo(db, (1 << 22) + 1)
        assert texts(Archive(version_1).search("서을")) == ["서을에서 첫눈!"]
        store.forget(db, 1)
    assert contents(version_1)["terms"] == []  # so today's code still derives the tokens that were stored


def test_a_version_1_index_gets_its_dates_and_its_roles_stand_for_kinds(version_1):
    run_sql(version_1, "UPDATE files SET path = '/archive/KBS_20190412_2100_뉴스9.ts' WHERE id = 1")
    archive = Archive(version_1)
    (hit,) = archive.search("맑음", kinds="ticker", since="2019-04-12", channel="kbs")
    assert (hit.aired, hit.channel, hit.programme, hit.kind, hit.block) == (
        "2019-04-12T21:00:00",
        "KBS",
        "뉴스9",
        None,
        None,
    )
    with pytest.warns(JamakWarning, match="2 files were left out"):
        assert len(archive.search("서울", kinds="subtitle")) == archive.count("서울")[0].mentions == 1
    with pytest.warns(JamakWarning, match="1 of the files was read before .* --outdated"):
        assert archive.people() == []
    migrated = contents(version_1)
    with opened(version_1) as db:
        lines.summarise(db, 1)
    assert contents(version_1) == migrated


def test_a_version_1_index_that_cannot_be_written_opens_whole_too(version_1, monkeypatch):
    connect = database._connect
    monkeypatch.setattr(
        database,
        "_connect",
        lambda path, mode: connect(path, "mode=ro" if path == version_1 and mode == "mode=rw" else mode),
    )
    assert_whole(version_1)
    assert ask(version_1, "PRAGMA user_version") == [(1,)]
    with pytest.raises(InputError, match="read-only"), opened(version_1) as db:
        corrections.undo(db, (1 << 22) + 1)


@pytest.mark.parametrize("lack", ["too old", "without FTS5"])
def test_an_sqlite_that_will_not_do_is_named(tmp_path, monkeypatch, lack):
    class Plain(sqlite3.Connection):
        def execute(self, statement):
            return super().execute(statement.replace("fts5", "absent"))

    connect = sqlite3.connect
    if lack == "too old":
        monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 30, 1))
    else:
        monkeypatch.setattr(sqlite3, "connect", lambda name: connect(name, factory=Plain))
    database._check_sqlite.cache_clear()
    with pytest.raises(JamakError, match=f"SQLite 3.31 or later with FTS5.*{lack}"):
        Archive(tmp_path / "a.db").index(tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\nas\share\x 1.db", "file:////nas/share/x%201.db"),
        (r"\\?\UNC\nas\share\x.db", "file:////nas/share/x.db"),
        (r"\\?\C:\x.db", "file:///C:/x.db"),
        (r"C:\a#b\x.db", "file:///C:/a%23b/x.db"),
    ],
)
def test_a_windows_share_is_no_host_to_sqlite(path, uri):
    assert database._uri(PureWindowsPath(path)) == uri


def test_a_name_in_cp949_is_shown_and_found_again_on_any_system():
    raw = "옛날.avi".encode("cp949")
    assert (files.readable(files.unstored(raw)), files.stored(files.unstored(raw))) == ("옛날.avi", raw)


def test_an_old_index_ends_with_the_tables_of_a_new_one(version_1, tmp_path):
    Archive(version_1).status()
    new = archive_of(tmp_path / "new.db").db
    query = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert ask(version_1, query) == ask(new, query)


def test_the_hanja_readings_are_those_in_released_indexes():
    assert hashlib.sha256(repr(sorted(hanja.readings().items())).encode()).hexdigest()[:16] == "5d4add2af4e04845"


def test_a_later_step_runs_once_and_whole_or_not_at_all(version_1, monkeypatch):
    outcomes = [KeyboardInterrupt(), None]

    def add_column(db):
        db.execute("ALTER TABLE files ADD COLUMN producer TEXT DEFAULT 'news'")
        if error := outcomes.pop(0):
            raise error

    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, add_column])
    with pytest.raises(KeyboardInterrupt):
        Archive(version_1).status()
    assert ask(version_1, "PRAGMA user_version") == [(1,)]
    assert_whole(version_1)
    assert ask(version_1, "PRAGMA user_version") == [(len(schema.MIGRATIONS),)]
    assert ask(version_1, "SELECT DISTINCT producer FROM files") == [("news",)]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: run_sql(archive_of(path, "가").db, "PRAGMA user_version = 99"), "newer jamak"),
        (lambda path: run_sql(path, "CREATE TABLE files (name)"), "not a jamak index"),
        (lambda path: run_sql(path, "PRAGMA journal_mode = WAL; CREATE TABLE notes (text)"), "not a jamak index"),
        (lambda path: run_sql(path, "PRAGMA journal_mode = WAL"), "not a jamak index"),
        (lambda path: path.write_text("소중한 메모\n" * 200, encoding="utf-8"), "not a jamak index"),
        (lambda path: path.write_text("x"), "not a jamak index"),
    ],
    ids=["newer", "another program's", "with a log", "with no tables", "text", "one byte"],
)
def test_what_is_not_ours_is_refused_untouched(tmp_path, make, cause):
    path = tmp_path / ("what? #1.db" if os.name == "posix" else "what #1.db")
    make(path)
    before = path.read_bytes(), path.stat().st_mtime_ns, tmp_path.stat().st_mtime_ns
    for use in (lambda archive: archive.index(tmp_path), lambda archive: archive.search("가")):
        with pytest.raises(InputError, match=cause):
            use(Archive(path))
    assert (path.read_bytes(), path.stat().st_mtime_ns, tmp_path.stat().st_mtime_ns) == before


def test_a_damaged_index_says_so(tmp_path):
    path = archive_of(tmp_path / "a.db", "가").db
    path.write_bytes(path.read_bytes()[:8192])
    with pytest.raises(InputError, match="damaged"):
        Archive(path).search("가")


def test_searching_makes_no_index(tmp_path):
    with pytest.raises(InputError, match="no such index"):
        Archive(tmp_path / "typo.db").search("가")
    assert list(tmp_path.iterdir()) == []
