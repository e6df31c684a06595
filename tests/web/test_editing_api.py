"""The routes of edits, cues, the choice of lines, and frames."""

import io
from dataclasses import replace

import numpy as np
import pytest
from fastapi.testclient import TestClient
from PIL import Image
from support.indexes import line, put_lines
from support.numbered import number_of

from jamak.web.app import create_app

FIRST = 1 << 22
LINES = (
    replace(line("첫째 말", 1, block=0, row=3), lane=0),
    replace(line("제목", 1, "headline", 1, seconds=4), lane=1),
    replace(line("the second", 3, block=2, row=3), lane=0),
    replace(line("뷁뷁", 6, "scene", 3, row=1, confidence=0.01), lane=2),
)


def client_of(db, **options):
    return TestClient(create_app(db, **options), base_url="http://localhost")


@pytest.fixture
def client(tmp_path):
    with client_of(put_lines(tmp_path / "a.db", "/a.mp4", *LINES, duration=9.0).db) as client:
        yield client


def saved(client, **query):
    """Each cue of the SRT as its start, its end and its lines."""
    answer = client.get("/api/files/1/subtitles", params=query)
    assert answer.status_code == 200, answer.text
    cues = [block.split("\n")[1:] for block in answer.text.split("\n\n") if block]
    return [(*(float(time[6:].replace(",", ".")) for time in times.split(" --> ")), *rows) for times, *rows in cues]


def listed(client):
    sheet = client.get("/api/files/1/cues").json()
    texts = {each["id"]: each["text"] for each in sheet["lines"]}
    rows = ([" ".join(texts[key] for key in row) for row in cue["rows"]] for cue in sheet["cues"])
    return [(cue["start"], cue["end"], *own) for cue, own in zip(sheet["cues"], rows, strict=True)]


def correct(client, number, **body):
    return client.put(f"/api/captions/{FIRST + number}/correction", json=body)


def test_an_old_revision_is_refused_and_shown_the_line_as_it_is(client):
    assert correct(client, 0, text="새 글", revision=0).json()["revision"] == 1
    for answer in (
        correct(client, 0, text="첫째 말", revision=0),
        client.delete(f"/api/captions/{FIRST}/correction?revision=0"),
        client.post(f"/api/captions/{FIRST}/undo", json={"revision": 0}),
        client.post("/api/files/1/edits", json={"changes": [{"id": FIRST, "revision": 0, "text": ""}], "shift": 1}),
    ):
        assert (answer.status_code, answer.json()["hit"]["text"], answer.json()["hit"]["revision"]) == (409, "새 글", 1)
    assert [each["revision"] for each in client.get("/api/files/1").json()["captions"]] == [1, 0, 0, 0]
    assert correct(client, 0, text="그냥").json()["text"] == "그냥"


def test_undo_takes_back_one_step_of_a_line(client):
    correct(client, 0, text="새 글")
    correct(client, 0, kind="name")
    steps = [client.post(f"/api/captions/{FIRST}/undo").json() for _ in range(2)]
    assert [(hit["text"], hit["kind"], hit["edited"]) for hit in steps] == [
        ("새 글", "subtitle", ["text"]),
        ("첫째 말", "subtitle", []),
    ]


def test_lines_are_added_retimed_and_ordered_exactly_as_told(client):
    added = client.post("/api/files/1/captions", json={"text": "더한 말", "start": 7, "end": 8.5, "colour": 1}).json()
    assert (added["kind"], added["reviewed"], "colour" in added["warning"]) == ("subtitle", True, True)
    assert client.get("/api/search?q=더한").json()["hits"][0]["id"] == added["id"]
    correct(client, 0, start=1.1, end=2.9)  # a sliver from each end of the headline's time
    order = [{"id": FIRST + 2, "rank": 0}, {"id": FIRST + 1, "rank": 1}]
    edit = client.post("/api/files/1/edits", json={"action": "reorder", "changes": order}).json()["edit"]
    expected = [(1.1, 2.9, "제목", "첫째 말"), (2.9, 5.0, "the second", "제목"), (7.0, 8.5, "더한 말")]
    assert saved(client) == listed(client) == expected
    assert client.post(f"/api/files/1/edits/{edit}/undo").json()["revisions"] == {str(FIRST + 1): 2, str(FIRST + 2): 2}
    assert client.get("/api/files/1/cues").json()["history"]["redo"] == [{"edit": edit, "action": "reorder"}]


def test_a_doubtful_line_that_is_given_a_kind_is_exported(client):
    correct(client, 3, kind="subtitle")
    assert saved(client)[-1] == (6.0, 8.0, "뷁뷁")
    client.put("/api/files/1/choice", json={"off": [2]})  # it has left its lane of scene text
    assert (listed(client)[-1], client.get("/api/files/1/cues").json()["lanes"][2]["usual"]) == ((6.0, 8.0, "뷁뷁"), 0)


def test_subtitles_are_chosen_as_on_the_command_line(client):
    assert saved(client, kinds="subtitle", language="en") == [(3.0, 5.0, "the second")]
    assert saved(client, lanes="1,2") == saved(client, lanes=[1, 2]) == [(1.0, 5.0, "제목"), (6.0, 8.0, "뷁뷁")]
    assert (1.0, 5.0, "{\\an8}제목") in saved(client, placed=True)
    for query in ({"kinds": "speech"}, {"lanes": "9"}, {"lanes": "x"}, {"language": "fr"}, {"format": "doc"}):
        assert client.get("/api/files/1/subtitles", params=query).status_code == 400


def test_the_choice_of_lanes_is_saved_and_outlasts_a_reading_that_numbers_them_anew(client, tmp_path):
    assert client.put("/api/files/1/choice", json={"on": [2], "off": [1], "language": "ko"}).status_code == 200
    expected = [(1.0, 3.0, "첫째 말"), (6.0, 8.0, "뷁뷁")]
    assert saved(client, chosen=True) == listed(client) == expected
    put_lines(tmp_path / "a.db", "/a.mp4", *(replace(each, lane=(each.lane + 1) % 3) for each in LINES), duration=9.0)
    assert saved(client, chosen=True) == listed(client) == expected
    assert client.put("/api/files/1/choice", json={"on": [7]}).status_code == 400


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("1/captions", {"text": " ", "start": 1, "end": 2}, 400),
        ("1/captions", {"text": "글", "start": 2, "end": 1}, 400),
        ("1/captions", {"text": "글", "start": 1, "end": 2, "box": [0, 0, 999, 9]}, 400),
        ("1/captions", {"text": "글" * 1001, "start": 1, "end": 2}, 400),
        ("9/captions", {"text": "글", "start": 1, "end": 2}, 404),
        ("1/edits", {}, 400),
        ("1/edits", {"shift": 99}, 400),
        ("1/edits", {"changes": [{"id": 2 * FIRST, "text": "딴 파일"}]}, 404),
        ("1/edits", {"changes": [{"id": FIRST, "text": "글"}] * 2}, 400),
        ("1/edits/nothing/undo", {}, 404),
    ],
)
def test_a_bad_edit_is_refused_whole(client, path, body, status):
    before = listed(client)
    assert (client.post(f"/api/files/{path}", json=body).status_code, listed(client)) == (status, before)


def test_a_read_only_server_says_so_and_takes_no_edit(tmp_path):
    with client_of(put_lines(tmp_path / "a.db", "/a.mp4", *LINES).db, read_only=True) as client:
        assert client.get("/api/status").json()["read_only"]
        assert correct(client, 0, text="글").status_code == 403


@pytest.mark.parametrize("file", [1, 2], ids=["H.264", "MPEG-2"])
def test_each_frame_has_its_time_and_its_picture(archive, file):
    with client_of(archive.db) as client:
        times = client.get(f"/api/files/{file}/frames?start=6&end=6.2").json()["times"]
        assert times == pytest.approx([6 + number / 25 for number in range(6)], abs=1e-3)
        order = [*times[:2], times[1], times[4], times[0]]
        pictures = (client.get(f"/api/files/{file}/frame", params={"t": time + 0.02}).content for time in order)
        assert [number_of(np.array(Image.open(io.BytesIO(each)))) for each in pictures] == [150, 151, 151, 154, 150]
