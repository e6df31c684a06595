"""The routes for dates, counts, people, exports and past corrections."""

import csv
import io
import threading

import av
import pytest
from fastapi.testclient import TestClient
from support.fake_reader import wait_for
from support.numbered import number_of

from jamak.index import counts
from jamak.web.app import create_app

DATED = True


@pytest.fixture
def client(archive):
    with TestClient(create_app(archive.db), base_url="http://localhost") as client:
        yield client


def get(client, route):
    return client.get(f"/api/{route}").raise_for_status().json()


def test_repeats_are_grouped_and_can_be_listed(client):
    answer = get(client, "search?q=서울&group=true")
    assert [(hit["text"], hit["repeats"]) for hit in answer["hits"][2:]] == [("서울에 3번째 눈", 0), ("서울방송", 2)]
    assert (answer["total"], answer["more"]) == (6, False)
    assert [hit["file"] for hit in get(client, "search?q=서울&same=서울방송&sort=newest")["hits"]] == [3, 2, 1]
    assert get(client, "search?q=서울&group=true&offset=3&limit=1")["hits"] == answer["hits"][3:]


def test_a_count_can_be_narrowed_and_split(client):
    answer = get(client, "count?q=서울&by=year&split=form&without=방송&word_start=true&origin=picture&distinct=true")
    assert {row["split"] for row in answer["counts"]} == {"서울에"}
    assert (answer["copies"], answer["left_out"]["failed"]) == (0, 0)
    assert sum(row["hits"] for row in get(client, "count?q=서울&same=서울방송")["counts"]) == 3
    assert get(client, "search?q=울&word_start=true")["hits"] == get(client, "search?q=눈&origin=track")["hits"] == []
    assert client.get("/api/count?q=서울&split=year").status_code in (400, 422)


def test_holdings_are_of_the_files_that_are_listed(client):
    for filters in ("kind=name", "min_confidence=1", "troubled=true", "channel=KBS"):
        listed = [file for file in get(client, f"files?{filters}")["files"] if file["state"] == "read"]
        assert sum(row["files"] for row in get(client, f"holdings?{filters}")["holdings"]) == len(listed)


def test_every_line_can_be_exported(client):
    rows = list(csv.DictReader(io.StringIO(client.get("/api/export.csv?kind=logo").content.decode("utf-8-sig"))))
    assert [(row["text"], row["origin"]) for row in rows] == [("서울방송", "picture")] * 3
    assert client.get("/api/export.json").text.count("\n") == 3


def test_filters_reach_every_list(client):
    for route, field in (
        ("search?q=눈&", "hits"),
        ("count?q=눈&", "counts"),
        ("files?", "files"),
        ("people?", "people"),
    ):
        assert len(get(client, f"{route}channel=KBS&until=2019")[field]) == 1
        nothing = get(client, f"{route}channel=MBC&since=2020")
        assert (nothing[field], nothing["no_files"]) == ([], True)
    holdings = get(client, "holdings?by=year")["holdings"]
    assert [(row["group"], row["channel"], row["files"]) for row in holdings] == [
        ("2019", "KBS", 1),
        ("2019", "MBC", 1),
        ("2020", "KBS", 1),
    ]


def test_counts_that_wait_hold_up_no_hits(client, monkeypatch):
    started, release = [], threading.Event()
    monkeypatch.setattr(counts, "count", lambda *_: (started.append(1), release.wait(60), [])[-1])
    askers = [
        threading.Thread(target=client.get, args=("/api/count?q=눈",)) for _ in range(45)
    ]  # more than the server's threads
    for asker in askers:
        asker.start()
    try:
        wait_for(lambda: len(started) >= 2)
        assert len(get(client, "search?q=눈")["hits"]) == 3
        assert len(started) == 2
    finally:
        release.set()
        for asker in askers:
            asker.join()


def test_a_person_and_a_rundown(client):
    assert get(client, "people")["people"] == [
        {"name": "홍길동", "titles": ["교통과장"], "appearances": 3, "seconds": 6.0}
    ]
    first = get(client, "appearances?name=홍길동")["hits"][0]
    assert (first["file"], first["start"], first["said"]) == (1, 2.0, "길이 많이 미끄럽습니다")
    stories = get(client, "files/1")["rundown"]
    assert [(story["headline"], story["names"]) for story in stories] == [
        ("서울에 1번째 눈", ["홍길동"]),
        ("부산은 맑음", []),
    ]


def test_downloads(client):
    table = client.get("/api/search.csv?q=많이 미끄럽&channel=KBS")
    assert table.content.startswith(b"\xef\xbb\xbf")
    assert [row["text"] for row in csv.DictReader(io.StringIO(table.text))] == ["길이 많이 미끄럽습니다"] * 2
    subtitles = client.get("/api/files/1/subtitles?format=vtt")
    assert subtitles.headers["content-disposition"].endswith("KBS_20190412_2100_%EB%89%B4%EC%8A%A49.vtt")
    assert ("부산은 맑음" in subtitles.text, "서울방송" in subtitles.text) == (True, False)
    with av.open(io.BytesIO(client.get("/api/files/1/clip?start=2&end=3").content)) as clip:
        assert [number_of(frame.to_ndarray(format="rgb24")) for frame in clip.decode(video=0)] == list(range(50, 75))


def test_past_corrections_are_listed_with_what_was_read(client):
    name, logo = (get(client, f"review?file=2&kind={kind}")["hits"][0] for kind in ("name", "logo"))
    client.put(f"/api/captions/{name['id']}/correction", json={"text": ""})
    answer = client.put(f"/api/captions/{logo['id']}/correction", json={"kind": "graphic"}).json()
    assert (answer["kind"], answer["role"], answer["reviewed"]) == ("graphic", "caption", False)
    assert [(hit["text"], hit["read"]) for hit in get(client, "corrections")["hits"]] == [
        ("서울방송", {"text": "서울방송", "kind": "logo"}),
        ("", {"text": "홍길동", "kind": "name"}),
    ]
    assert client.delete(f"/api/captions/{name['id']}/correction").json()["text"] == "홍길동"


def test_a_files_details_are_corrected_and_put_back(client):
    address = "/api/files/1/correction"
    for wrong in ({"aired": "01/02/2019"}, {"path": "/etc"}, {"channel": "\0"}, {"aired": 5}):
        assert client.put(address, json=wrong).status_code == 400
    answer = client.put(address, json={"aired": "2021. 3. 5.", "programme": ""}).json()
    assert answer == {"aired": "2021-03-05", "channel": "KBS", "programme": None, "details_corrected": True}
    assert get(client, "search?q=눈&sort=newest")["hits"][0]["file"] == 1
    assert client.delete(address).json()["aired"] == "2019-04-12T21:00:00"
