"""What `jamak export` leaves out and what it replaces. The flags themselves are tested with `read`."""

from pathlib import Path

import pytest
from support.canned import jamak
from support.indexes import put

from jamak import Caption, Reading

# As an older release indexed them: without kinds.
CAPTIONS = (
    Caption("오래 머문 제목", 0, 40, (0, 0, 90, 20), 0.9, "persistent"),
    Caption("안녕", 1, 2, (0, 40, 90, 60), 0.9),
    Caption("Hello", 1, 2, (0, 70, 90, 90), 0.9),
)


@pytest.fixture(autouse=True)
def _index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))
    for name in "ab":
        put("jamak.db", Reading(f"/videos/{name}.mp4", 99, 99, 40, (), CAPTIONS), digest=name)


def test_one_line_tells_of_all_files_and_the_broadcasters_own_survives():
    Path("a.smi").write_text("theirs")
    kept, note = jamak("export", "-o", ".", "--format", "smi", "--language", "ko").stderr.splitlines()
    assert kept.endswith("kept as a.original.smi")
    assert note.startswith("2 files: left out 4 of 6 lines (2 persistent, 2 by --language); ")
    assert (Path("a.original.smi").read_text(), ">안녕\n" in Path("a.smi").read_text("utf-8")) == ("theirs", True)


def test_asking_an_old_index_for_kinds_is_explained():
    result = jamak("export", "a.mp4", "--kinds", "subtitle")
    assert result.stdout.endswith("안녕\nHello\n\n")
    assert "have no kind, so they went by their role" in result.stderr
