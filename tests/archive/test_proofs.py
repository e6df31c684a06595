"""A reading is taken for a file's own, whole and current only on proof."""

import errno
import mmap
import os
import shutil
import sqlite3
import time
from contextlib import closing

import pytest
from support.fake_reader import fake_video, look_alike, names_read, while_reading
from support.indexes import correct, held

from jamak import JamakWarning
from jamak.archive import Summary, content, matching
from jamak.video.files import ReadFault

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture
def hashed(monkeypatch):
    """The names of the files that are hashed whole."""
    names, digest = [], content.digest
    monkeypatch.setattr(content, "digest", lambda path, *a: names.append(os.path.basename(path)) or digest(path, *a))
    return names


@pytest.mark.parametrize("together", [False, True])
def test_frames_that_differ_only_in_their_caption_are_not_copies(archive, videos, together):
    first = look_alike(videos / "a.bmp", "자막 하나")
    if not together:
        archive.index(videos)
    others = [look_alike(videos / name, "자막 두울") for name in ("b.bmp", "c.bmp")]
    assert content.sample(first) == content.sample(others[0])
    assert archive.index(videos).copied == 1
    correct(archive, "자막 하나", "자막 한나")
    assert held(archive) == {"a.bmp": ["자막 한나"], "b.bmp": ["자막 두울"], "c.bmp": ["자막 두울"]}


@pytest.mark.parametrize("small_bytes", [matching.SMALL_BYTES, 0])
def test_look_alikes_that_swap_names_keep_their_own_text(archive, videos, monkeypatch, small_bytes):
    monkeypatch.setattr(matching, "SMALL_BYTES", small_bytes)
    a, b = look_alike(videos / "a.bmp", "하나"), look_alike(videos / "b.bmp", "두울")
    archive.index(videos)
    time.sleep(0.02)  # a file system's clock moves in ticks
    for old, new in ((a, videos / "x"), (b, a), (videos / "x", b)):
        old.rename(new)
    if os.name == "nt":  # where a file has no status-change time
        archive.check(hash=True)
    assert archive.index(videos) == Summary(moved=2)
    assert held(archive) == {"a.bmp": ["두울"], "b.bmp": ["하나"]}
    assert archive.status().doubtful == {}


def test_a_look_alike_of_a_file_that_has_gone_is_no_move(archive, videos):
    archive.index(look_alike(videos / "a.bmp", "하나"))
    (videos / "a.bmp").unlink()
    time.sleep(0.02)
    look_alike(videos / "b.bmp", "두울")
    assert archive.index(videos).read == 1
    assert held(archive) == {"a.bmp": ["하나"], "b.bmp": ["두울"]}


def test_a_large_video_is_not_hashed_after_a_rename_or_a_chmod(archive, videos, monkeypatch, hashed):
    monkeypatch.setattr(matching, "SMALL_BYTES", 0)
    archive.index(fake_video(videos / "a.mp4", "하나"))
    hashed.clear()
    time.sleep(0.02)
    (videos / "a.mp4").chmod(0o444)
    assert archive.index(videos) == Summary(unchanged=1)
    (videos / "a.mp4").rename(videos / "b.mp4")
    assert (archive.index(videos), hashed) == (Summary(moved=1), [])


def overwrite(path):
    path.write_bytes(path.read_bytes().replace(b"old", b"new"))


def overwrite_and_set_the_time_back(path):
    time.sleep(0.02)
    overwrite(path)
    os.utime(path, (1e9, 1e9))


@pytest.mark.parametrize("is_recent", [True, False])
@pytest.mark.parametrize("change", [overwrite, overwrite_and_set_the_time_back])
def test_a_file_that_changes_at_the_same_size_while_it_is_read(archive, videos, monkeypatch, change, is_recent):
    if os.name == "nt" and change is not overwrite and not is_recent:
        pytest.skip("Windows has no status-change time")
    monkeypatch.setattr("jamak.archive.copying.RECENT_SECONDS", float("inf") if is_recent else -1)
    look_alike(videos / "a.ts", "old")
    with monkeypatch.context() as patch:
        while_reading(patch, change)
        with pytest.warns(JamakWarning, match="changed while it was being read"):
            archive.index(videos)
    assert archive.index(videos).read == 1
    assert (held(archive), archive.status().warnings) == ({"a.ts": ["new"]}, {})


def test_a_preallocated_download_that_is_filled_with_no_change_of_time(archive, videos, monkeypatch):
    path = look_alike(videos / "a.ts", "old")
    with path.open("r+b") as file, mmap.mmap(file.fileno(), 0) as mapped, monkeypatch.context() as patch:
        place = mapped.find(b"old")
        mapped[place] = ord("o")  # only the first write to a page moves the file's times
        while_reading(patch, lambda _: mapped.__setitem__(slice(place, place + 3), b"new"))
        with pytest.warns(JamakWarning, match="changed while it was being read"):
            archive.index(path)
    archive.index(path)
    assert held(archive) == {"a.ts": ["new"]}


@pytest.mark.parametrize("fault", [ReadFault("a.ts", "the driver failed"), OSError(errno.EIO, "Input/output error")])
def test_a_fault_in_mid_file_is_a_failure_and_is_tried_again(archive, videos, monkeypatch, fault):
    def fail(path):
        raise fault

    fake_video(videos / "a.ts", "하나", "두울")
    with monkeypatch.context() as patch:
        while_reading(patch, fail)
        summaries = archive.index(videos), archive.index()
    assert [(len(each.failed), each.failed_again) for each in summaries] == [(1, 0), (1, 0)]
    assert held(archive) == {}
    archive.index(videos)
    assert (held(archive), archive.status().failures) == ({"a.ts": ["하나", "두울"]}, {})


@pytest.fixture
def unmounted(archive, videos, tmp_path):
    """Where the files of a pruned mount point are."""
    fake_video(videos / "2019" / "a.ts", "김칠수 기자", "둘째 줄")
    archive.index(videos)
    correct(archive, "김칠수 기자", "김철수 기자")
    before = list(archive.readings())
    (videos / "2019").rename(tmp_path / "away")
    with pytest.warns(JamakWarning) as caught:
        assert archive.index(videos, prune=True).pruned == 1
    assert f"{videos} is empty" in str(caught[0].message)
    assert "within 90 days" in str(caught[0].message)
    assert (archive.search("줄"), archive.status().pruned) == ([], 1)
    return tmp_path / "away", before


def test_pruned_readings_come_back_with_their_bytes(archive, videos, unmounted):
    away, before = unmounted
    shutil.copytree(away, videos / "2019", copy_function=shutil.copyfile)
    assert archive.index(videos) == Summary(restored=1)
    assert (list(archive.readings()), names_read(), archive.status().pruned) == (before, ["a.ts"], 0)


def test_pruned_readings_go_after_90_days_and_their_corrections_do_not(archive, videos, unmounted):
    for days, left in ((89, 1), (2, 0)):
        with closing(sqlite3.connect(archive.db)) as db, db:
            db.execute("UPDATE pruned SET pruned_at = pruned_at - ? * 86400", [days])
        archive.index(videos)
        assert archive.status().pruned == left
    assert archive.index(unmounted[0]).read == 1
    assert held(archive) == {"a.ts": ["김철수 기자", "둘째 줄"]}


def test_a_stretch_is_listed_as_partial_until_all_is_read(archive, videos):
    long, _ = fake_video(videos / "long.ts", *"가나다라마"), fake_video(videos / "short.ts", "가")
    assert archive.index(videos, end=2).duration == 3
    summary, status = archive.index(videos), archive.status()
    assert (summary.partial, status.partial, status.duration) == (1, (str(long),), 3)
    shutil.copy2(long, videos / "copy.ts")
    assert archive.index(videos).read == 1  # a copy does not take a partial reading
    archive.index(videos, outdated=True)
    assert (archive.status().partial, archive.status().duration) == ((), 11)


def test_a_hash_finds_bytes_that_changed_unseen(archive, videos, monkeypatch):
    monkeypatch.setattr(matching, "SMALL_BYTES", 0)
    for name in ("gone", "good", "new"):
        fake_video(videos / f"{name}.ts", name)
    rotten = look_alike(videos / "rotten.ts", "old")
    archive.index(videos)
    overwrite_and_set_the_time_back(rotten)
    (videos / "gone.ts").unlink()
    fake_video(videos / "new.ts", "other")
    assert archive.check().ok
    found = archive.check(hash=True)
    assert (found.ok, found.hashed, found.mismatched) == (False, 2, (str(rotten),))
    assert list(map(os.path.basename, found.unhashed)) == ["gone.ts", "new.ts"]
    assert archive.index(videos).read == 2
    assert (held(archive)["rotten.ts"], archive.check(hash=True).ok) == (["new"], True)
