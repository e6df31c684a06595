"""`jamak index` with no path, as cron runs it; `--exclude`; and `jamak forget`."""

import json
import os
import re
import shutil
import sys
import unicodedata
from datetime import datetime

import pytest
from support.canned import jamak
from support.fake_reader import fake_video, names_read, while_reading
from support.indexes import contents, correct, held

from jamak import InputError, JamakWarning, UsageError
from jamak.archive import Forgotten, Summary
from jamak.index import files
from jamak.index.database import opened

pytestmark = pytest.mark.usefixtures("inline")


@pytest.fixture(autouse=True)
def here(archive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def settings(archive):
    with opened(archive.db) as db:
        return {os.path.basename(file.path): file.settings for file in files.select(db)}


def test_each_folder_is_read_with_the_options_that_it_was_last_given(archive, tmp_path):
    for folder in ("news/live", "drama"):
        (tmp_path / folder).mkdir(parents=True)
    archive.index("news", fast=True)
    archive.index("news", regions=[(0, 0.5, 1, 1)], words=["홍길동"], force=True)
    archive.index("news/live", skim=True)
    archive.index("drama", fake_video(tmp_path / "single.mp4", "하나"), exclude="*.png")
    for name in ("news/a.ts", "news/live/b.ts", "drama/c.ts", "drama/d.png"):
        fake_video(tmp_path / name, name)
    assert archive.index() == Summary(read=3, captions=3, duration=3.0, excluded=1)
    used = settings(archive)
    assert (sorted(used["a.ts"]), used["b.ts"], used["c.ts"]) == (["regions", "words"], {"skim": True}, {})
    assert archive.index(outdated=True) == Summary(unchanged=3, excluded=1)
    assert [(os.path.basename(folder.path), folder.options) for folder in archive.status().folders] == [
        ("news", {"regions": [[0, 0.5, 1, 1]], "words": ["홍길동"]}),
        ("live", {"skim": True}),
        ("drama", {"exclude": ["*.png"]}),
    ]
    assert "with --region 0.0,0.5,1.0,1.0 --words (1 word)\n" in jamak("status").stdout

    fake_video(tmp_path / "drama" / "e.ts", "새 영상")
    archive.index(fast=True)  # for this run alone
    assert (settings(archive)["e.ts"], archive.status().folders[2].options) == ({"fast": True}, {"exclude": ["*.png"]})


def test_with_no_path_prune_reads_nothing(archive, videos):
    archive.index(videos)
    fake_video(videos / "a.ts", "하나")
    assert (archive.index(prune=True), names_read()) == (Summary(), [])


def test_only_new_failures_fail_the_night(videos):
    bad = fake_video(videos / "bad.ts", does="fail")
    assert jamak("index", videos).exit_code == 1
    night = jamak("index")
    assert (night.exit_code, "error" in night.stderr) == (0, False)
    assert f"failed as before: videos{os.sep}bad.ts: not a video" in night.stderr
    assert jamak("index", videos).exit_code == 1
    fake_video(bad, "changed", does="fail")
    assert [jamak("index").exit_code for _ in range(2)] == [1, 0]


@pytest.mark.parametrize(("leaves_a_folder", "cause"), [(True, "holds no videos now"), (False, "no such file")])
def test_a_disk_that_is_not_mounted_fails_every_night(archive, videos, tmp_path, leaves_a_folder, cause):
    fake_video(videos / "a.ts", "하나")
    (tmp_path / "never filled").mkdir()
    archive.index(videos, "never filled")
    indexed_at = archive.status().folders[0].indexed_at
    assert abs(datetime.fromisoformat(indexed_at).timestamp() - datetime.now().timestamp()) < 600
    videos.rename(tmp_path / "away")
    if leaves_a_folder:
        (videos / "lost+found").mkdir(parents=True)
    for night in (jamak("index"), jamak("index")):
        assert (night.exit_code, len(re.findall(f"error: videos: .*({cause})", night.stderr))) == (1, 1)
    folder = archive.status().folders[0]
    assert (bool(re.search(cause, folder.error)), folder.indexed_at) == (True, indexed_at)
    assert held(archive) == {"a.ts": ["하나"]}
    shutil.rmtree(videos, ignore_errors=True)
    (tmp_path / "away").rename(videos)
    assert (jamak("index").exit_code, archive.status().folders[0].error) == (0, None)


def test_a_folder_whose_videos_are_all_in_a_remembered_one_is_not_empty(archive, videos):
    fake_video(videos / "2019" / "a.ts", "하나")
    archive.index(videos / "2019")
    archive.index(videos)
    assert archive.index() == Summary(unchanged=1)


def test_a_folder_that_has_moved_is_remembered_at_its_new_place(archive, videos, tmp_path):
    fake_video(videos / "a.ts", "하나")
    archive.index(videos)
    videos.rename(tmp_path / "new")
    assert (archive.index("new"), archive.index()) == (Summary(moved=1), Summary(unchanged=1))


def test_one_folders_options_failing_does_not_stop_the_others(archive, tmp_path, monkeypatch):
    def fail(path):
        if path.name == "a.ts":
            raise UsageError("there is no such GPU")

    for folder, fast in (("a", True), ("b", False)):
        (tmp_path / folder).mkdir()
        archive.index(folder, fast=fast)
        fake_video(tmp_path / folder / f"{folder}.ts", folder)
    while_reading(monkeypatch, fail)
    assert [error.path for error in archive.index().failed] == [str(tmp_path / "a")]
    assert (held(archive), archive.status().folders[0].error) == ({"b.ts": ["b"]}, "there is no such GPU")


def test_a_file_that_grows_while_it_is_watched_waits(archive, videos, monkeypatch):
    fake_video(videos / "done.ts", "하나")
    (videos / "growing.ts").write_text('{"texts": [')
    with monkeypatch.context() as patch:
        patch.setattr("time.sleep", lambda seconds: (videos / "growing.ts").write_text('{"texts": ["'))
        result = jamak("index", videos)
    assert (result.exit_code, "1 still being written" in result.stderr) == (0, True)
    assert (names_read(), archive.status().waiting) == (["done.ts"], 1)
    fake_video(videos / "growing.ts", "두울")
    assert archive.index().read == 1


def test_a_file_that_grows_before_its_turn_waits(archive, videos, monkeypatch):
    fake_video(videos / "a.ts", "하나")
    fake_video(videos / "b.ts")
    while_reading(monkeypatch, lambda path: fake_video(videos / "b.ts", "두울"))
    assert (archive.index(videos, workers=1).waiting, names_read()) == (1, ["a.ts"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_copy_that_has_stalled_waits_unless_it_is_named(archive, videos):
    path = fake_video(videos / "a.ts", "하나")
    with path.open("ab"):
        assert archive.index(videos) == Summary(waiting=1)
        assert archive.index(path).read == 1
    with fake_video(videos / "b.ts", "두울").open("rb"):
        assert archive.index().read == 1


def test_the_log_has_times_and_the_summary_comes_as_json(archive, videos):
    archive.index(videos)
    fake_video(videos / "a.ts", "하나", does="warn")
    fake_video(videos / "bad.ts", does="fail")
    night = jamak("index", "--format", "json")
    assert len(re.findall(r"(?m)^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \S", night.stderr)) == night.stderr.count("\n") == 3
    summary = json.loads(night.stdout.splitlines()[-1])  # the made-up reader prints too, and here has no process
    assert (summary["ok"], summary["read"], summary["failed_again"]) == (False, 1, 0)
    assert summary["failed"] == [{"path": str(videos / "bad.ts"), "cause": "not a video"}]
    assert datetime.fromisoformat(summary["started"]) <= datetime.fromisoformat(summary["ended"])


def test_a_pattern_is_remembered_holds_below_its_folder_and_tells_of_misfits(archive, videos):
    def dated():
        return [(file.aired, file.channel) for file in archive.files()]

    fake_video(videos / "2019" / "마을방송" / "0412.ts", "하나")
    archive.index(videos, pattern="{year}/{channel}/{month}{day}")
    fake_video(videos / "2019" / "마을방송" / "0413.ts", "두울")
    archive.index(videos / "2019")
    fake_video(videos / "odd.ts", "세엣")
    with pytest.warns(JamakWarning, match=r"does not fit .*odd\.ts"):
        archive.index()
    assert dated() == [("2019-04-12", "마을방송"), ("2019-04-13", "마을방송"), (None, None)]
    with pytest.warns(JamakWarning, match="no longer indexed with --pattern"):
        archive.index(videos)
    assert ("2019-04-12", "마을방송") not in dated()
    for paths, pattern in (([videos], "{weekday}"), ([], "{year}"), ([videos / "odd.ts"], "{year}")):
        with pytest.raises(UsageError, match="pattern"):
            archive.index(*paths, pattern=pattern)


@pytest.mark.parametrize("paths", [[], ["videos/a.ts"]])
def test_a_sidecar_is_followed_without_reading_its_video(archive, videos, paths):
    fake_video(videos / "a.ts", "하나")
    archive.index(videos, exclude="*.en.srt")
    for name, text in (("a.srt", "옆 자막"), ("a.en.srt", "beside")):
        (videos / name).write_text(f"1\n00:00:00,000 --> 00:00:01,000\n{text}\n", encoding="utf-8")
    (videos / "a.smi").write_bytes(b"\0\1\2")
    with pytest.warns(JamakWarning, match=r"a\.smi"):
        summary = archive.index(*paths)
    status = archive.status()
    assert (summary.subtitled, summary.passed_over, status.subtitles) == (1, {}, {"sidecar": 1})
    assert (len(archive.search("옆 자막")), list(status.warnings), names_read()) == (
        1,
        [str(videos / "a.ts")],
        ["a.ts"],
    )
    archive.forget(videos)
    assert not any(contents(archive.db).values())


NAMES = ["a.ts", "a_Proxy.MP4", "proxy/b.ts", "2019/proxy/c.ts", "2019/d.ts", "[저화질] e.ts"]


@pytest.mark.parametrize(
    ("glob", "left_out"),
    [
        ("*_proxy.mp4", "a_Proxy.MP4"),
        ("proxy", "b.ts c.ts"),
        ("proxy/", "b.ts c.ts"),
        ("*/proxy/*", "b.ts c.ts"),
        ("**/proxy/**", "b.ts c.ts"),
        ("2019/proxy", "c.ts"),
        ("./videos/proxy", "b.ts"),
        ("{videos}/2019", "c.ts d.ts"),
        ("[[]저화질]*", "e.ts"),
        ("[저화질]*", "e.ts"),
        ("videos", ""),
    ],
)
def test_what_a_glob_excludes(archive, videos, glob, left_out):
    for name in NAMES:
        fake_video(videos / unicodedata.normalize("NFD", name), name)
    archive.index(videos, exclude=[glob.format(videos=videos)])
    unread = {re.split("[/ ]", name)[-1] for name in NAMES} - {name.split()[-1] for name in names_read()}
    assert unread == set(left_out.split())


def test_excluded_files_leave_the_index_with_prune(archive, videos):
    for name in ("a.ts", "proxy/b.ts", "2019/proxy/c.ts"):
        fake_video(videos / name, name)
    fake_video(videos / "proxy" / "bad.ts", does="fail")
    archive.index(videos)
    assert archive.index(videos, exclude="proxy") == Summary(unchanged=1, excluded=2, pruned=1)  # the one that failed
    assert archive.index(videos, exclude="proxy", prune=True).pruned == 2
    assert archive.index(videos / "2019") == Summary(excluded=1)  # a folder's exclusions hold below it
    with pytest.warns(JamakWarning, match="no longer indexed with --exclude 'proxy'"):
        assert archive.index(videos).restored == 2


def test_forget_drops_one_disk_and_not_the_others_that_are_away(archive, tmp_path):
    disks = [unicodedata.normalize("NFD", "옛 디스크"), "옛 디스크 2"]
    for number, disk in enumerate(disks):
        fake_video(tmp_path / disk / "sub" / f"{number}.ts", f"영상 {number}")
    archive.index(disks)
    correct(archive, "영상 0", "고친 영상")
    for disk in disks:
        (tmp_path / disk).rename(tmp_path / f"away {disk}")
    with pytest.raises(InputError, match="typo: not in the index, so nothing was forgotten"):
        archive.forget(disks, "typo")
    assert archive.forget("옛 디스크") == Forgotten(files=1, folders=1, kept_corrections=1)
    assert (held(archive), len(archive.status().folders)) == ({"1.ts": ["영상 1"]}, 1)
    assert archive.index(f"away {disks[0]}") == Summary(restored=1)
    assert held(archive)["0.ts"] == ["고친 영상"]


def test_forgetting_a_file_that_the_night_would_bring_back(archive, videos):
    path = fake_video(videos / "a.ts", "하나")
    archive.index(videos)
    result = jamak("forget", path)
    assert (result.exit_code, held(archive), path.exists()) == (0, {}, True)
    assert "--exclude keeps it out" in result.stderr
    assert [jamak("forget", *paths).exit_code for paths in ([path], [""], [videos])] == [1, 2, 0]
    assert jamak("index").exit_code == 2
