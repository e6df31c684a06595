"""`jamak merge`; and merges, backups and restores that are killed."""

import json
import os
import random
import shutil
import signal
import time
import tracemalloc
from dataclasses import replace

import pytest
from support.canned import jamak
from support.fake_reader import fake_video, names_read, reading_of
from support.indexes import archive_of, contents, correct, held, put

from jamak import Archive, InputError, UsageError
from jamak.archive import Summary
from jamak.index import details
from jamak.index.database import opened, transaction

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture
def other(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Archive(tmp_path / "colleague" / "other.db")


def state(archive, file_id, **values):
    with opened(archive.db) as db, transaction(db):
        details.correct(db, file_id, values)


def test_files_corrections_dates_and_sidecars_are_joined_once(archive, other, videos, tmp_path):
    fake_video(videos / "shared.ts", "김칠수 기자", "서을 날씨")
    fake_video(tmp_path / "theirs" / "뉴스" / "a.ts", "그쪽 영상")
    fake_video(tmp_path / "theirs" / "뉴스" / "bad.ts", does="fail")
    (tmp_path / "theirs" / "뉴스" / "a.srt").write_text("1\n00:00:00,000 --> 00:00:01,000\n옆 자막\n", encoding="utf-8")
    archive.index(videos)
    other.index(videos)
    other.index("theirs", pattern="{programme}/*")
    correct(archive, "김칠수 기자", "김철수 기자")
    correct(other, "서을 날씨", "서울 날씨")
    state(other, 1, aired="1995-06-29")
    before = other.db.read_bytes(), other.db.parent.stat().st_mtime_ns

    merged = archive.merge(other.db)
    assert (merged.added, merged.known, merged.conflicts) == (2, 1, ())
    assert held(archive) == {"shared.ts": ["김철수 기자", "서울 날씨"], "a.ts": ["그쪽 영상"]}
    assert (archive.search("서울")[0].aired, archive.search("옆 자막")[0].programme) == ("1995-06-29", "뉴스")
    status = archive.status()
    assert (list(status.failures.values()), len(status.folders)) == (["not a video"], 1)

    once = contents(archive.db)
    assert (archive.merge(other.db).added, contents(archive.db)) == (0, once)
    assert (other.db.read_bytes(), other.db.parent.stat().st_mtime_ns) == before
    assert archive.index("theirs", pattern="{programme}/*").read == 0


def test_where_corrections_differ_both_are_kept_and_listed(archive, other, videos):
    fake_video(videos / "a.ts", "김칠수 기자")
    for each, name, day in ((archive, "김철수", "1995-06-29"), (other, "김찰수", "1995-06-30")):
        each.index(videos)
        correct(each, "김칠수 기자", f"{name} 기자")
        state(each, 1, aired=day)
    path = os.path.join("videos", "a.ts")
    for result in (jamak("merge", other.db), jamak("merge", other.db), jamak("merge", "--conflicts")):
        assert (result.exit_code, result.stdout.splitlines()[1:]) == (
            0,
            [
                f"  {path}  aired: “1995-06-29”, not “1995-06-30”",
                f"  {path}  0:00:00.00  text: “김찰수 기자”, not “김철수 기자”",
            ],
        )
    said = json.loads(jamak("merge", other.db, "--format", "json").stdout)
    assert (said["known"], said["conflicts"][0]["index"]) == (1, str(other.db))
    assert [(hit.text, hit.aired) for hit in archive.search("기자")] == [("김찰수 기자", "1995-06-29")]


def test_a_disk_that_the_colleague_mounts_elsewhere_is_not_counted_twice(archive, other, videos, tmp_path):
    fake_video(videos / "a.ts", "서을")
    shutil.copytree(videos, "mounted")
    shutil.copy(videos / "a.ts", "mounted/20190412 repeat.ts")
    archive.index(videos)
    other.index("mounted")
    correct(other, "서을", "서울")
    shutil.rmtree("mounted")
    assert archive.merge(other.db).added == 1
    assert [hit.source for hit in archive.search("서울")] == [
        str(videos / "a.ts"),
        str(tmp_path / "mounted" / "20190412 repeat.ts"),
    ]


def test_a_fuller_reading_wins_from_either_side(archive, other, videos):
    fake_video(videos / "a.ts", *"가나다")
    archive.index(videos, end=1)
    other.index(videos)
    assert (other.merge(archive.db).improved, archive.merge(other.db).improved) == (0, 1)
    assert archive.status().partial == other.status().partial == ()


def test_another_video_at_the_same_path_waits_for_its_bytes(archive, other, videos):
    archive.index(fake_video(videos / "a.ts", "이쪽의 옛 영상"))
    other.index(fake_video(videos / "a.ts", "서을"))
    correct(other, "서을", "서울")
    state(other, 1, aired="1995-06-29")
    assert [conflict.field for conflict in archive.merge(other.db).conflicts] == ["video"]
    assert held(archive) == {"a.ts": ["이쪽의 옛 영상"]}
    assert (archive.index(videos), len(names_read())) == (Summary(restored=1), 2)
    assert [hit.aired for hit in archive.search("서울")] == ["1995-06-29"]


def test_what_the_colleague_pruned_comes_too(archive, other, videos):
    other.index(fake_video(videos / "a.ts", "서을"))
    correct(other, "서을", "서울")
    other.forget(videos)
    archive.merge(other.db)
    assert (archive.index(videos), held(archive)) == (Summary(restored=1), {"a.ts": ["서울"]})


def test_nothing_is_merged_unless_all_can_be(archive, other, tmp_path):
    archive_of(other.db, "가")
    (tmp_path / "notes.txt").write_text("메모", encoding="utf-8")
    (tmp_path / "cut.db").write_bytes(other.db.read_bytes()[:8192])
    for name, cause in (("typo.db", "no such file"), ("notes.txt", "not a jamak index"), ("cut.db", ".* damaged")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            archive.merge(other.db, name)
    for others in ([], [archive.db]):
        with pytest.raises(UsageError):
            archive.merge(others)
    assert not archive.db.exists()


def filled(path, numbers, lines=40):
    for number in numbers:
        put(path, reading_of([f"{number}번 영상 {line}번째 줄" for line in range(lines)], f"/videos/{number}.ts"))
    return Archive(path)


def test_a_merge_holds_one_file_at_a_time(tmp_path):
    def peak(files):
        other = filled(tmp_path / f"{files}.db", range(files))
        tracemalloc.start()
        try:
            assert Archive(tmp_path / f"into {files}.db").merge(other.db).added == files
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # fills the caches
    assert peak(30) < 2 * peak(5)


def killed(action, prepare, times=10):
    """Yield each time that `action` has been killed, at a random moment of the time that it takes."""

    def run(seconds):
        prepare()
        began = time.monotonic()
        if (child := os.fork()) == 0:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)  # as sudden as `kill -9`, even inside SQLite
            signal.setitimer(signal.ITIMER_REAL, seconds)
            try:
                action()
                os._exit(0)
            finally:
                os._exit(1)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert code in (0, -signal.SIGALRM)
        return code, time.monotonic() - began

    chance, (_, longest) = random.Random(0), run(600)
    while times:
        code, seconds = run(chance.uniform(1e-4, longest))
        if code:
            times -= 1
            yield
        else:
            longest = min(longest, seconds)


def reset(archive, to):
    for file in archive.db.parent.glob("jamak*"):
        file.unlink()
    archive.db.write_bytes(to)


needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@needs_fork
def test_a_killed_merge_loses_nothing_and_is_finished_by_the_next(archive, other):
    filled(archive.db, range(3)), filled(other.db, range(2, 8))
    for each, right in ((archive, "이쪽"), (other, "그쪽")):
        correct(each, "2번 영상 0번째 줄", right)
    correct(archive, "0번 영상 0번째 줄", "고친 줄")
    correct(other, "7번 영상 0번째 줄", "고친 줄")
    start, theirs = archive.db.read_bytes(), other.db.read_bytes()
    merged = archive.merge(other.db)
    whole = contents(archive.db)
    for _ in killed(lambda: archive.merge(other.db), lambda: reset(archive, start)):
        assert archive.check().ok
        assert (held(archive)["0.ts"][0], {len(lines) for lines in held(archive).values()}) == ("고친 줄", {40})
        assert replace(archive.merge(other.db), added=merged.added, known=merged.known) == merged
        assert (contents(archive.db), other.db.read_bytes()) == (whole, theirs)


@needs_fork
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_killed_restore_leaves_the_old_index_or_the_backup(archive, other, is_damaged):
    filled(archive.db, range(3)), filled(other.db, range(2, 8))
    old, new = contents(archive.db), contents(other.db)
    start = archive.db.read_bytes()[: 8192 if is_damaged else None]
    kept = archive.db.with_name("jamak.replaced-1.db")
    for _ in killed(lambda: archive.restore(other.db), lambda: reset(archive, start)):
        if is_damaged:
            assert (kept if kept.exists() else archive.db).read_bytes() == start
        else:
            assert contents(archive.db) == old or (contents(archive.db), contents(kept)) == (new, old)
        archive.restore(other.db)
        assert contents(archive.db) == contents(other.db) == new


@needs_fork
def test_a_killed_backup_leaves_the_last_one_or_the_new_one(archive, other):
    filled(archive.db, range(1)), filled(other.db, range(6))
    old, new, start = contents(archive.db), contents(other.db), archive.db.read_bytes()
    for _ in killed(lambda: other.backup(archive.db), lambda: reset(archive, start), times=5):
        assert contents(archive.db) in (old, new)
    other.backup(archive.db)
    assert list(archive.db.parent.glob("*partial*")) == []
