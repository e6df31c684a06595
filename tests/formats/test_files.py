import os
import unicodedata
from pathlib import Path

import pytest

from jamak import InputError, JamakWarning
from jamak.formats import output_names, write_sparing, write_whole


@pytest.mark.parametrize(
    ("sources", "names"),
    [
        (["a/news.mp4", "a/2024.03.01.ts"], ["news", "2024.03.01"]),
        (["news.mp4", "news.mkv", "other.ts"], ["news.mp4", "news.mkv", "other"]),
        (["mon/news.mp4", "tue/NEWS.mp4"], ["mon-news", "tue-NEWS"]),
        (["a/x/n.mp4", "b/x/n.mp4", "x-n-2.mp4"], ["x-n", "x-n-2", "x-n-2-2"]),
        (["x/가.ts", unicodedata.normalize("NFD", "x/가.ts")], ["x-가", unicodedata.normalize("NFD", "x-가-2")]),
        (["가" * 80 + "1.ts", "가" * 80 + "2.ts"], ["가" * 76, "가" * 76 + "-2"]),
    ],
)
def test_names_never_collide(sources, names):
    assert output_names(sources, "srt") == [f"{name}.srt" for name in names]


@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError(28, "No space"), InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    write_whole(path := tmp_path / "new" / "a.srt", "옛 글")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_whole(path, "새 글")
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == "옛 글".encode()


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_a_link_and_a_mode_survive(tmp_path):
    (target := tmp_path / "real.srt").touch(0o600)
    (link := tmp_path / "link.srt").symlink_to(target)
    write_whole(link, "a")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "a", 0o600)


def test_csv_is_marked_as_utf8_for_excel(tmp_path):
    write_whole(tmp_path / "a.csv", "가")
    assert (tmp_path / "a.csv").read_bytes() == "가".encode("utf-8-sig")


class TestSparing:
    @pytest.fixture(autouse=True)
    def folder(self, tmp_path, monkeypatch):
        monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
        (tmp_path / "out").mkdir()
        monkeypatch.chdir(tmp_path / "out")

    def files(self):
        return {path.name: path.read_text("utf-8-sig") for path in Path().iterdir()}

    @pytest.mark.parametrize("suffix", ["smi", "csv"])
    def test_only_anothers_file_is_kept_however_many_runs_follow(self, suffix):
        (path := Path(f"a.{suffix}")).write_text("theirs")
        os.utime(path, (9, 9))
        with pytest.warns(JamakWarning, match=f"kept as a.original.{suffix}"):
            write_sparing(path, "1")
        for text in "23":
            write_sparing(path, text)
        assert self.files() == {path.name: "3", f"a.original.{suffix}": "theirs"}
        assert os.path.getmtime(f"a.original.{suffix}") == 9

    @pytest.mark.filterwarnings("ignore::jamak.JamakWarning")
    def test_an_edited_file_is_no_longer_ours_and_no_copy_is_made_twice(self):
        for theirs in ("theirs", "ours, edited", "theirs"):
            Path("a.srt").write_text(theirs)
            write_sparing("a.srt", "ours")
        assert self.files() == {"a.srt": "ours", "a.original.srt": "theirs", "a.original-2.srt": "ours, edited"}

    @pytest.mark.filterwarnings("ignore::jamak.JamakWarning")
    def test_without_a_cache_nothing_is_lost(self, tmp_path):
        (tmp_path / "data").touch()
        for text in "112":
            write_sparing("a.srt", text)
        assert self.files() == {"a.srt": "2", "a.original.srt": "1"}

    def test_a_file_that_cannot_be_kept_is_not_replaced(self, monkeypatch):
        def full(*_):
            raise OSError(28, "No space")

        Path("a.srt").write_text("theirs")
        monkeypatch.setattr("shutil.copyfileobj", full)
        with pytest.raises(InputError, match=r"not replaced.*no space"):
            write_sparing("a.srt", "ours")
        assert self.files() == {"a.srt": "theirs"}
