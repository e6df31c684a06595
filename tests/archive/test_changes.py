"""What a run reads, and what it leaves alone."""

import os
import shutil

import pytest
from support.fake_reader import fake_video, names_read
from support.indexes import contents, texts

from jamak import JamakWarning, UsageError
from jamak.archive import Summary
from jamak.index import corrections, details
from jamak.index.database import opened, transaction

pytestmark = pytest.mark.usefixtures("inline")


def sources(archive, query):
    return [os.path.basename(hit.source) for hit in archive.search(query)]


def test_walks_folders_once_and_passes_over_clutter(archive, videos):
    for name in ("b.mp4", "a/[1], 뉴스.TS", "c.png", "notes.txt", "._b.mp4", ".trash/d.mp4", "@eaDir/e.jpg", "odd.bin"):
        fake_video(videos / name, f"자막 {name}")
    if os.name == "posix":
        (videos / "a" / "loop").symlink_to(videos)
        os.mkfifo(videos / "pipe.mp4")
    fractions = []
    summary = archive.index(videos, [videos / "a", videos / "odd.bin"], progress=fractions.append)
    assert summary == Summary(read=4, captions=4, duration=4.0)
    assert summary.passed_over == {".txt": 1}
    assert sources(archive, "자막") == ["[1], 뉴스.TS", "b.mp4", "c.png", "odd.bin"]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_a_second_run_reads_only_new_changed_and_failed_files(archive, videos):
    for name in ("same", "changed", "touched"):
        fake_video(videos / f"{name}.mp4", f"처음 {name}")
    fake_video(videos / "bad.mp4", does="fail")
    assert [error.cause for error in archive.index(videos).failed] == ["not a video"]
    assert archive.status().failures == {str(videos / "bad.mp4"): "not a video"}

    fake_video(videos / "changed.mp4", "나중 changed")
    fake_video(videos / "new.mp4", "나중 new")
    os.utime(videos / "touched.mp4", (5, 5))
    summary = archive.index(videos)
    assert names_read()[4:] == ["bad.mp4", "changed.mp4", "new.mp4"]
    assert (summary.read, summary.unchanged, summary.moved, len(summary.failed)) == (2, 2, 0, 1)
    assert sources(archive, "처음") == ["same.mp4", "touched.mp4"]
    assert sources(archive, "나중") == ["changed.mp4", "new.mp4"]


def test_moved_renamed_and_swapped_files_are_not_read_again(archive, videos, tmp_path):
    for name in "abcd":
        fake_video(videos / f"{name}.mp4", f"영상 {name}")
        os.utime(videos / f"{name}.mp4", (ord(name), ord(name)))
    archive.index(videos)
    (videos / "a.mp4").rename(videos / "새 이름.mp4")
    (videos / "sub").mkdir()
    shutil.copyfile(videos / "b.mp4", videos / "sub" / "b.mp4")  # as between disks, with a new time
    (videos / "b.mp4").unlink()
    for old, new in (("c", "x"), ("d", "c"), ("x", "d")):
        (videos / f"{old}.mp4").rename(videos / f"{new}.mp4")
    assert archive.index(videos, prune=True) == Summary(moved=4)
    assert len(names_read()) == 4
    assert [hit.source for hit in archive.search("영상")] == [
        str(videos / name) for name in ("새 이름.mp4", "sub/b.mp4", "d.mp4", "c.mp4")
    ]


def test_a_copy_does_not_take_its_originals_place(archive, videos):
    fake_video(videos / "b.mp4", "원본")
    archive.index(videos)
    shutil.copy2(videos / "b.mp4", videos / "a.mp4")
    os.utime(videos / "b.mp4", (5, 5))
    archive.index(videos)
    assert sources(archive, "원본") == ["b.mp4", "a.mp4"]


def test_a_change_between_the_sampled_blocks_is_noticed(archive, videos):
    def write(text):
        fake_video(videos / "a.mp4", padding="x" * 100_000, hidden=text, more="x" * 900_000)

    write("aaaa")
    archive.index(videos)
    write("bbbb")
    assert archive.index(videos).read == 1


def test_nothing_is_forgotten_without_prune(archive, videos, tmp_path):
    fake_video(videos / "disk" / "a.mp4", "남은 자막")
    fake_video(videos / "b.mp4", "지운 자막")
    fake_video(tmp_path / "other" / "c.mp4", "다른 자막")
    archive.index(videos, tmp_path / "other")
    shutil.rmtree(videos / "disk")
    shutil.rmtree(tmp_path / "other")
    assert archive.index(videos) == Summary(unchanged=1)
    # A folder that is itself missing may be an unmounted disk.
    summary = archive.index(videos / "disk", prune=True)
    assert (summary.pruned, [error.cause for error in summary.failed]) == (0, ["no such file or directory"])
    assert archive.index([], prune=True) == Summary()
    assert len(archive.search("자막")) == 3

    assert archive.index(videos, prune=True).pruned == 1
    assert sources(archive, "자막") == ["b.mp4", "c.mp4"]
    (videos / "b.mp4").unlink()
    with pytest.warns(JamakWarning, match="is empty or missing"):
        assert archive.index(prune=True).pruned == 2
    assert not any(contents(archive.db).values())


def test_a_file_that_breaks_keeps_its_earlier_reading(archive, videos):
    fake_video(videos / "a.mp4", "예전 자막")
    archive.index(videos)
    fake_video(videos / "a.mp4", does="fail")
    assert len(archive.index(videos).failed) == 1
    assert texts(archive.search("예전")) == ["예전 자막"]
    fake_video(videos / "a.mp4", "고친 자막")
    archive.index(videos)
    assert (texts(archive.search("자막")), archive.status().failures) == (["고친 자막"], {})


def test_a_recording_in_progress_is_read_again(archive, videos):
    fake_video(videos / "live.ts", "첫 줄", does="grow")
    with pytest.warns(JamakWarning, match="changed while it was being read"):
        archive.index(videos)
    archive.index(videos)
    assert len(archive.search("줄")) == 2
    assert archive.status().warnings == {}


def test_older_weights_are_listed_and_read_again_on_request(archive, videos, monkeypatch):
    fake_video(videos / "old.mp4", "가")
    archive.index(videos)
    monkeypatch.setenv("FAKE_WEIGHTS", "w2")
    fake_video(videos / "new.mp4", "나")
    assert archive.index(videos).read == 1
    assert archive.status().outdated == (str(videos / "old.mp4"),)
    assert archive.index(videos, outdated=True).read == 1
    assert archive.status().outdated == ()
    assert archive.index(videos, outdated=True, regions=[(0, 0.5, 1, 1)]).read == 2
    assert archive.index(videos, outdated=True, regions=((0.0, 0.5, 1.0, 1.0),), device="cpu").read == 0
    with pytest.warns(JamakWarning, match="no longer indexed with --region"):
        assert archive.index(videos, force=True).read == 2


def test_a_skim_is_read_in_full_later_and_never_the_other_way(archive, videos):
    fake_video(videos / "a.mp4", "가")
    archive.index(videos, skim=True)
    assert archive.status().skimmed == (str(videos / "a.mp4"),)
    assert [
        archive.index(videos, **flags).read for flags in ({}, {"outdated": True, "skim": True}, {"outdated": True})
    ] == [0, 0, 1]
    assert (archive.index(videos, outdated=True, skim=True).read, archive.status().skimmed) == (0, ())


def correct_the_first_file(archive):
    with opened(archive.db) as db:
        corrections.correct(db, 1 << 22, "김철수 기자")
        with transaction(db):
            details.correct(db, 1, {"aired": "2019.4.12"})


@pytest.mark.parametrize("copy", [shutil.copy2, shutil.copyfile])
def test_an_archive_copied_to_a_new_disk_is_not_read_again_and_keeps_its_corrections(archive, videos, tmp_path, copy):
    fake_video(videos / "a.mp4", "김칠수 기자")
    archive.index(videos)
    correct_the_first_file(archive)
    shutil.copytree(videos, tmp_path / "new", copy_function=copy)
    assert archive.index(tmp_path / "new") == Summary(copied=1)
    assert [hit.aired for hit in archive.search("김철수")] == ["2019-04-12"] * 2
    shutil.rmtree(videos)
    assert archive.index(prune=True) == Summary(pruned=1)
    assert [(hit.source, hit.aired) for hit in archive.search("김철수")] == [
        (str(tmp_path / "new" / "a.mp4"), "2019-04-12")
    ]
    assert (names_read(), archive.status().corrections) == (["a.mp4"], 1)

    copy(tmp_path / "new" / "a.mp4", tmp_path / "new" / "b.mp4")
    assert archive.index(tmp_path / "new", end=5.0).read == 1  # other options ask for another reading
    assert len(archive.search("김철수")) == 2


def test_copies_in_one_run_are_read_once(archive, videos, monkeypatch):
    for name in "abc":
        fake_video(videos / f"{name}.mp4", "같은 영상")
    fake_video(videos / "d.mp4", "다른 영상")
    assert (archive.index(videos).copied, sorted(names_read())) == (2, ["a.mp4", "d.mp4"])
    assert [os.path.basename(hit.source) for hit in archive.search("같은")] == ["a.mp4", "b.mp4", "c.mp4"]
    monkeypatch.setenv("FAKE_WEIGHTS", "w2")
    assert (archive.index(videos, outdated=True).read, archive.status().outdated) == (2, ())


def test_a_file_that_only_looked_like_a_copy_is_read_after_all(archive, videos):
    for number, text in enumerate("ab"):
        path = fake_video(videos / f"{text}.mp4", padding="x" * 100_000, hidden=text, more="x" * 900_000)
        os.utime(path, (number, number))
        fake_video(videos / f"bad {text}.mp4", does="fail")
    summary = archive.index(videos)
    assert (summary.read, summary.copied, len(summary.failed)) == (2, 0, 2)


def test_pruning_the_last_copy_says_so_and_keeps_its_corrections(archive, videos, tmp_path):
    fake_video(videos / "a.mp4", "김칠수 기자")
    archive.index(videos)
    correct_the_first_file(archive)
    (videos / "a.mp4").rename(tmp_path / "found again.mp4")
    fake_video(videos / "b.mp4")
    with pytest.warns(JamakWarning, match="no other copy of the video of 1 correction"):
        assert archive.index(videos, prune=True) == Summary(read=1, pruned=1, kept_corrections=1)
    assert (archive.search("기자"), archive.status().kept_corrections) == ([], {str(videos / "a.mp4"): 1})
    archive.index(tmp_path / "found again.mp4")
    assert [(hit.text, hit.aired) for hit in archive.search("기자")] == [("김철수 기자", "2019-04-12")]
    assert archive.status().kept_corrections == {}


@pytest.mark.parametrize("how", ["renamed", "moved to another disk", "copied first", "read before it broke"])
def test_a_failed_file_that_has_moved_is_listed_once(archive, videos, how):
    old, new = videos / "a.mp4", videos / "sub" / ("b.mp4" if how == "renamed" else "a.mp4")
    if how == "read before it broke":
        archive.index(fake_video(old, "예전 자막"))
    archive.index(fake_video(old, does="fail"))
    new.parent.mkdir()
    (shutil.copy2 if how == "renamed" else shutil.copyfile)(old, new)
    if how == "copied first":
        archive.index(videos)
    old.unlink()
    archive.index(videos)
    assert archive.status().failures == {str(new): "not a video"}
    assert len(archive.search("예전")) == (how == "read before it broke")


def test_an_unreadable_folder_is_listed_until_it_can_be_read(archive, videos, monkeypatch):
    (videos / "locked").mkdir()
    (videos / "open").mkdir()
    scandir = os.scandir

    def guarded(path):
        if path.endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    with monkeypatch.context() as patch:  # root may read anything, so a folder's mode will not do
        patch.setattr(os, "scandir", guarded)
        assert len(archive.index(videos, videos / "typo").failed) == 2
    archive.index(videos / "open")
    assert archive.status().unreadable == {str(videos / "locked"): "permission denied"}
    archive.index(videos)
    assert archive.status().unreadable == {}


def test_a_walk_knows_video_under_other_suffixes(archive, videos):
    stream = (b"\x47\x01\x00\x10" + bytes(184)) * 8
    wanted = {
        "AVSEQ01.DAT": b"RIFF\0\0\0\0CDXAfmt ",
        "TITLE": b"\0\0\x01\xba\x44",
        "a.001": stream[100:],
        "a.dvr-ms": b"?",
    }
    others = {
        "INFO.DAT": b"VIDEO_CD",
        "b.dat": b"G" * 2000,
        "c.ts.part": stream,
        "d.m4a": b"\0\0\0 ftypisom",
        "README": b"x",
    }
    for name, head in (wanted | others).items():
        (videos / name).write_bytes(head)
    summary = archive.index(videos)
    assert sorted(os.path.basename(file.source) for file in archive.files()) == sorted(wanted)
    assert summary.passed_over == {".dat": 2, ".part": 1, ".m4a": 1, "": 1}


def test_names_that_are_not_utf8(archive, videos):
    try:
        path = videos / os.fsdecode("뉴스.mp4".encode("cp949"))
        fake_video(path, "옛 디스크", does="warn")
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only UTF-8 names")
    with pytest.warns(JamakWarning, match="damaged after 1 s"):
        archive.index(videos)
    assert [hit.source for hit in archive.search("디스크", path="뉴스")] == [str(path)]
    assert archive.index(videos) == Summary(unchanged=1)


@pytest.mark.parametrize(("paths", "options"), [((), {}), (("",), {}), ((".",), {"workers": 0})])
def test_wrong_usage_makes_no_index(archive, paths, options):
    with pytest.raises(UsageError):
        archive.index(*paths, **options)
    assert not archive.db.exists()
