import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from support.canned import CannedPipeline, jamak
from support.numbered import numbered_clip

from jamak import Caption, Reading
from jamak.formats import render
from jamak.formats.drawing import KIND_COLOURS, fullest_moment

CAPTIONS = (
    Caption("누리방송", 0, 2, (140, 2, 190, 14), 0.9, "persistent", "logo", 0, 1),
    Caption("첫눈이 와요", 0.4, 1, (50, 60, 140, 80), 0.9, "caption", "subtitle", 1, 0),
    Caption("많이 와요", 0.8, 1.2, (60, 82, 130, 100), 0.5, "caption", "subtitle", 2, 0),
    Caption("우산 가게", 1.5, 2, (40, 60, 120, 80), 1e-6, "caption", "scene", 3, 0),
)
READING = Reading("a.mp4", 192, 108, 2.0, (), CAPTIONS)


@pytest.fixture(autouse=True)
def pipeline(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.chdir(tmp_path)
    numbered_clip(tmp_path / "a.mp4", 5)
    save("a.json", READING)
    return CannedPipeline(monkeypatch, CAPTIONS)


def save(name, *readings):
    Path(name).write_text("".join(render(reading, "json") for reading in readings), encoding="utf-8")


@pytest.mark.parametrize("source", ["a.mp4", "a.json"])
def test_lanes_are_listed_with_examples(source):
    first, second = map(json.loads, jamak("lanes", source, "--format", "json").stdout.splitlines())
    examples = ["첫눈이 와요", "많이 와요", "우산 가게"]
    assert first == {
        "lane": 0,
        "kind": "subtitle",
        "box": [40, 60, 140, 100],
        "lines": 3,
        "seconds": 1.3,
        "examples": examples,
    }
    assert (second["lane"], second["kind"], second["seconds"]) == (1, "logo", 2)
    assert jamak("lanes", source).stdout.splitlines()[2].split() == [
        "1",
        "logo",
        "1",
        "0:00:02",
        "140,2,190,14",
        "누리방송",
    ]


@pytest.mark.parametrize("source", ["a.mp4", "a.json"])
def test_a_chosen_lane_gives_all_its_lines_whatever_their_kind(source):
    result = jamak("read", source, "--lanes", "0")
    assert [caption.text in result.stdout for caption in CAPTIONS] == [False, True, True, True]
    assert result.stderr == f"{source}: left out 1 of 4 lines (1 by --lanes)\n"
    assert jamak("read", source, "--lanes", " 1, 0", "--kinds", "logo", "--format", "txt").stdout == "누리방송\n"


def test_a_wrong_lane_gets_the_list_and_writes_nothing():
    result = jamak("read", "a.json", "--lanes", "0,7", "-o", "a.srt")
    assert (result.exit_code, Path("a.srt").exists()) == (1, False)
    assert 'no lane 7; the lanes are 0 (subtitle: "첫눈이 와요"), 1 (logo: "누리방송")' in result.stderr


@pytest.mark.parametrize("typed", ["", "0,", "-1", "subtitle"])
def test_what_is_no_number_is_refused_before_any_reading(pipeline, typed):
    result = jamak("read", "a.mp4", f"--lanes={typed}")
    assert (result.exit_code, "--lanes takes" in result.stderr, pipeline.loads) == (2, True, [])


def test_the_json_of_an_older_release_is_taken_and_has_no_lanes():
    fields = READING.to_dict()
    for caption in fields["captions"]:
        del caption["lane"]
    Path("old.json").write_text(json.dumps(fields), encoding="utf-8")
    assert jamak("read", "old.json").stdout == jamak("read", "a.json").stdout != ""
    assert "older release" in jamak("lanes", "old.json").stderr
    assert "older release" in jamak("read", "old.json", "--lanes", "0").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_saved_json_may_be_indented_in_any_encoding_and_under_any_name(encoding):
    Path("b.out").write_text(json.dumps(READING.to_dict(), indent=2, ensure_ascii=False), encoding, newline="\r\n")
    assert json.loads(jamak("read", "b.out", "--format", "json").stdout) == READING.to_dict()


def test_edits_and_odd_file_names_survive_saving():
    edited = replace(CAPTIONS[1], edited=("text", "order"), rank=1.5)
    save("b.json", reading := replace(READING, source="\udcb5.mp4", captions=(edited,)))
    assert json.loads(jamak("read", "b.json", "--format", "json").stdout) == reading.to_dict()


def test_fields_that_a_caption_lacks_are_passed_over():
    fields = READING.to_dict()
    fields["captions"][1]["origin"] = "sidecar"
    Path("b.json").write_text(json.dumps(fields), encoding="utf-8")
    assert (jamak("read", "b.json").stdout, Reading.from_dict(fields)) == (jamak("read", "a.json").stdout, READING)


def test_a_file_of_several_readings_gives_a_file_for_each():
    jamak("read", "a.mp4", "gone.mp4", "-o", "all.json")
    with open("all.json", "a", encoding="utf-8") as file:
        file.write(render(replace(READING, source="tv/b.ts"), "json"))
    result = jamak("read", "all.json", "-o", "out/")
    assert (result.exit_code, sorted(path.name for path in Path("out").iterdir())) == (1, ["a.srt", "b.srt"])
    assert "gone.mp4: all.json holds no reading of it, since that failed: no such file" in result.stderr
    listed = map(json.loads, jamak("lanes", "all.json", "--format", "json").stdout.splitlines())
    assert [lane["source"] for lane in listed] == ["a.mp4", "a.mp4", "tv/b.ts", "tv/b.ts"]
    assert jamak("read", "all.json", "-o", "all.json").exit_code == 2


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        ("}]}", "}", "damaged or cut off"),
        ('"captions"', '"lines"', "captions: field required"),
        ('"start": 0.4', '"start": NaN', "captions.1.start"),
        ('"start": 0.4', '"start": 9', "cannot end"),
        ("[50, 60, 140, 80]", "[50]", "captions.1.box"),
        ('"width": 192', '"width": 0', "size under 1"),
    ],
)
def test_other_json_is_refused_with_the_cause(good, bad, cause):
    Path("b.json").write_text(render(READING, "json").replace(good, bad), encoding="utf-8")
    result = jamak("read", "b.json")
    assert (result.exit_code, result.stderr.startswith("error: b.json: "), cause in result.stderr) == (1, True, True)


def test_of_a_readings_flags_only_the_least_confidence_applies_to_a_saved_one():
    result = jamak("read", "a.json", "--min-confidence", "0.8", "--format", "txt")
    assert (result.stdout, result.stderr) == ("누리방송\n첫눈이 와요\n", "")
    assert "not read again" in jamak("read", "a.json", "--skim").stderr


@pytest.mark.parametrize("moved", [False, True])
def test_the_picture_shows_each_lane_in_its_colour_even_without_the_video(moved):
    if moved:
        Path("a.mp4").unlink()
    result = jamak("lanes", "a.json", "--picture", "new/lanes.png")
    with Image.open("new/lanes.png") as picture:
        colours = {colour for _, colour in picture.getcolors(1 << 24)}
    assert {KIND_COLOURS["subtitle"], KIND_COLOURS["logo"]} <= colours
    assert ("blank picture" in result.stderr) == moved
    assert 0.4 < fullest_moment(CAPTIONS[:2]) < 1


def test_the_picture_never_replaces_the_still_that_was_read():
    Image.new("RGB", (192, 108)).save("s.png")
    save("s.json", replace(READING, source="s.png"))
    assert [jamak("lanes", name, "--picture", "s.png").exit_code for name in ("s.png", "s.json")] == [2, 2]


@pytest.mark.parametrize("command", ["read a.json --lanes 0", "lanes a.json --picture a.png"])
def test_choosing_again_imports_no_torch(command):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "jamak", *command.split()], capture_output=True)
    imported = {line.rpartition(b"|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, b"typer" in imported, b"torch" in imported) == (0, True, False)
