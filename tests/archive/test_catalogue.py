"""Where a file's date, channel and programme come from, and that they last."""

import os
import shutil
import warnings
from dataclasses import astuple
from unicodedata import normalize

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.fake_reader import fake_video, names_read, reading_of
from support.indexes import put, put_real
from support.numbered import numbered_clip

from jamak import InputError, JamakWarning
from jamak.archive import catalogue
from jamak.index import details
from jamak.index.database import opened, transaction
from jamak.video.service import service_name

PLAIN = "file,aired,channel,programme\n뉴스 1.mp4,2019-04-12,KBS,뉴스9\n"


def described(archive):
    return {os.path.basename(file.source): astuple(file)[1:4] for file in archive.files()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (normalize("NFD", PLAIN).replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (
            "2019년 소장 목록;;;;\n\n번호;프로그램명;방송 일자;방송사;파일명\n1;뉴스9;19.04.12;KBS;뉴스 1\n;;;;\n",
            "cp949",
        ),
        (
            'sep=,\n"File Name", "Air Date (KST)", Channel, Title\n"D:\\tv\\뉴스 1.MP4", "April 12, 2019", KBS, 뉴스9',
            "utf-8",
        ),
        ('경로,파일명,날짜,채널,제목,프로그램,비고\ntv,뉴스 1.mp4,43567,KBS,첫눈,뉴스9,"두 줄,\n메모"\n', "cp949"),
        (PLAIN.replace(" 1", "\xa01").replace("-12", "-12 00:00:00"), "utf-8"),
    ],
)
@pytest.mark.filterwarnings("error::jamak.JamakWarning")
def test_a_catalogue_as_spreadsheets_save_it(archive, tmp_path, text, encoding):
    put(archive.db, reading_of(["가"], "/disk/tv/뉴스 1.mp4"))
    (tmp_path / "list.csv").write_bytes(text.encode(encoding))
    assert archive.index(catalogue=tmp_path / "list.csv").catalogued == 1
    assert described(archive) == {"뉴스 1.mp4": ("2019-04-12", "KBS", "뉴스9")}


def test_a_row_that_cannot_be_used_is_named_and_the_rest_are_taken(archive, tmp_path):
    for path in ("a.ts", "b.ts", "KBS/c.ts", "MBC/c.ts", "d.ts"):
        put(archive.db, reading_of(["가"], f"/tv/{path}"))
    rows = [
        ("a.ts,01/02/2019,,YTN", "'01/02/2019' is ambiguous: it could be 2019-01-02 or 2019-02-01"),
        ("b.ts,2019-04-12,25:30,", None),
        ("b.ts,2020-01-01,,", "'b.ts' was given other values in line 3"),
        ("c.ts,2019-04-12,,", "'c.ts' fits 2 files"),
        ("SBS/c.ts,2019-04-12,,", "'SBS/c.ts' fits no file"),
        (",2019-04-12,,", "it names no file"),
        ("d.ts,April 12, 2019,,KBS", "it has more cells than the header"),
        ('"d.ts,2019-04-12,,\nd.ts,2019-04-12,,', "a quote is left open"),
    ]
    (tmp_path / "list.csv").write_text("\n".join(["file,date,time,channel", *(row for row, _ in rows)]))
    with pytest.warns(JamakWarning) as caught:
        archive.index(catalogue=tmp_path / "list.csv")
    said = sorted(str(note.message).removeprefix(f"{tmp_path / 'list.csv'}, ") for note in caught)
    expected = [f"line {number}: {words}" for number, (_, words) in enumerate(rows, 2) if words]
    assert [words[: len(start)] for words, start in zip(said, expected, strict=True)] == expected
    assert [astuple(file)[1:3] for file in archive.files()] == [
        (None, "YTN"),
        ("2019-04-13T01:30:00", None),
        (None, "KBS"),
        (None, "MBC"),
        (None, None),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"a.ts,2019-04-12\n", "found no header"), (b"PK\x03\x04", "save it as CSV"), (b"," * 2000, "too large")],
    ids=["no header", "a workbook", "too large"],
)
def test_what_is_no_catalogue_stops_the_run_before_it_starts(archive, tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(catalogue, "LARGEST", 1000)
    (tmp_path / "list.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        archive.index(tmp_path, catalogue=tmp_path / "list.csv")
    assert not archive.db.exists()


@pytest.mark.filterwarnings("ignore::jamak.JamakWarning")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([b"", b"file,aired,time,channel\n", "파일;방송일\n".encode("cp949"), b"\xff\xfe"]),
    st.lists(
        st.sampled_from([*b', ; " \\ / = a.ts 2019-04-12 04/12/19 25:61 43567.5'.split(), b"\n", b"\r", b"\0"])
        | st.binary(max_size=3),
        max_size=25,
    ),
)
def test_any_bytes_give_a_catalogue_or_an_input_error(tmp_path_factory, header, pieces):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(header + b"".join(pieces))
    try:
        listed = catalogue.load(path)
    except InputError as error:
        refused = error.path
    else:
        refused = str(path)
        with opened(put(path.with_suffix(".db"), reading_of([], "/a.ts")).db) as db:
            _, problems = catalogue.apply(db, listed, [])
        assert all(problem.startswith(f"{path}, line ") for problem in (*listed.problems, *problems))
    assert refused == str(path)


def test_the_page_comes_before_the_catalogue_and_that_before_the_name_and_both_last(archive, videos, tmp_path):
    fake_video(videos / "KBS_20190412_뉴스9.mp4", "가")
    (tmp_path / "list.csv").write_text("file,aired,channel\nKBS_20190412_뉴스9.mp4,2019-04-11,KBS1\n", "utf-8")
    archive.index(videos, catalogue=tmp_path / "list.csv")
    with opened(archive.db) as db, transaction(db):
        details.correct(db, 1, {"channel": "KBS2"})
    archive.index(videos, catalogue=tmp_path / "list.csv")
    assert (described(archive), len(names_read())) == ({"KBS_20190412_뉴스9.mp4": ("2019-04-11", "KBS2", "뉴스9")}, 1)
    (videos / "KBS_20190412_뉴스9.mp4").rename(videos / "MBC 20200101 특보.mp4")
    archive.index(videos, force=True)
    assert described(archive) == {"MBC 20200101 특보.mp4": ("2019-04-11", "KBS2", "특보")}
    with opened(archive.db) as db, transaction(db):
        details.undo(db, 1)
    assert archive.search("가")[0].channel == "KBS1"


def test_the_same_bytes_under_another_name_keep_their_own_date(archive, videos, tmp_path):
    shutil.copy(fake_video(videos / "a.mp4", "가"), videos / "b 2020-01-01.mp4")
    (tmp_path / "list.csv").write_text("file,aired\na.mp4,2019-04-12\n")
    archive.index(videos, catalogue=tmp_path / "list.csv")
    assert [hit.aired for hit in archive.search("가")] == ["2019-04-12", "2020-01-01"]


def catalogued(archive, tmp_path, text, *paths):
    (tmp_path / "list.csv").write_text(text, "utf-8")
    archive.index(*paths, catalogue=tmp_path / "list.csv")


def test_a_channel_has_one_spelling(archive, tmp_path):
    for name in "abcd":
        put(archive.db, reading_of(["가"], f"/tv/{name}.ts"))
    catalogued(archive, tmp_path, "파일,채널\na,KBS1\nb,KBS 1TV\nc,MBC\nd,문화방송\n")
    assert {row.group: row.files for row in archive.count("가", by="channel")} == {"KBS1": 2, "MBC": 2}
    assert len(archive.files(channel="문화방송")) == 2


@pytest.mark.parametrize(
    ("header", "cells", "aired", "is_doubted"),
    [
        ("방송일", "2019-04-12", "2019-04-12T21:00:00", False),
        ("방송연도", "2019", "2019-04-12T21:00:00", False),
        ("방송일", "1987-06", "1987-06", False),
        ("방송일,방송시간", "2019-04-12,0:25:30", "2019-04-12T21:00:00", True),
        ("방송일,방송시간", "2019-04-11,45:10", "2019-04-11", True),
        ("방송일,방송시간", "2019-04-12,20:55", "2019-04-12T20:55:00", False),
        ("방송일,방송시간,방송시각", "2019-04-13,0:25:30,0:10:00", "2019-04-13T00:10:00", False),
        ("방송일,방송시각", "1987,21:00", "1987", False),
    ],
)
def test_a_catalogue_adds_to_what_is_known(archive, tmp_path, header, cells, aired, is_doubted):
    put(archive.db, reading_of(["가"], "/tv/KBS_20190412_2100.ts"))
    with warnings.catch_warnings(record=True, action="always") as caught:
        catalogued(archive, tmp_path, f"파일,{header}\nKBS_20190412_2100.ts,{cells}\n")
    assert (archive.files()[0].aired, ["may be lengths" in str(note.message) for note in caught]) == (
        aired,
        [True] * is_doubted,
    )


def test_a_pruned_tapes_date_waits_for_it_and_does_not_move_to_its_repeat(archive, videos, tmp_path):
    shutil.copy(fake_video(videos / "tape.mp4", "가"), videos / "2020-01-01.mp4")
    catalogued(archive, tmp_path, "file,aired\ntape.mp4,1987-06-29\n", videos)
    (videos / "tape.mp4").rename(tmp_path / "tape.mp4")
    for options in ({"prune": True}, {"force": True}):
        with pytest.warns(JamakWarning, match=r"1987-06-29.*taken for a repeat"):
            archive.index(videos, **options)
        assert [file.aired for file in archive.files()] == ["2020-01-01"]
    archive.index(tmp_path / "tape.mp4")
    assert [file.aired for file in archive.files()] == ["2020-01-01", "1987-06-29"]


def test_a_date_stays_with_its_video_when_another_is_saved_over_it(archive, videos, tmp_path):
    fake_video(videos / "a.mp4", "서울에 첫눈")
    catalogued(archive, tmp_path, "file,aired\na.mp4,1987-06-29\n", videos)
    old = fake_video(videos / "a.mp4", "서울에 첫는", "길이 막힙니다").read_bytes()  # a longer transfer of that tape
    archive.index(videos)
    assert archive.files()[0].aired == "1987-06-29"
    fake_video(videos / "a.mp4", "부산 해수욕장 개장")
    with pytest.warns(JamakWarning, match="now holds another video.*1987-06-29"):
        archive.index(videos)
    (videos / "b.mp4").write_bytes(old)
    archive.index(videos)
    assert [file.aired for file in archive.files()] == [None, "1987-06-29"]
    fake_video(videos / "b.mp4", "대구 폭염")
    catalogued(archive, tmp_path, "file,aired\nb.mp4,1994-07-21\n", videos)
    assert archive.files()[1].aired == "1994-07-21"


def test_each_value_says_where_it_came_from(archive, videos, tmp_path):
    fake_video(videos / "새솔" / "04.12.2019 저녁 소식.mp4", "가")
    archive.index(videos, pattern="{channel}/{day}.{month}.{year} *")
    catalogued(archive, tmp_path, "file,programme\n04.12.2019 저녁 소식.mp4,특보\n")
    (file,) = archive.files()
    assert astuple(file)[1:4] == ("2019-12-04", "새솔", "특보")
    assert file.sources == {"aired": "pattern", "channel": "pattern", "programme": "catalogue"}


def stream_named(path, name, **muxing):
    import av

    with (
        av.open(str(numbered_clip(path.with_suffix(".mkv"), 5))) as source,
        av.open(str(path), "w", "mpegts", muxing) as target,
    ):
        target.metadata["service_name"] = name
        stream = target.add_stream_from_template(source.streams.video[0])
        for packet in source.demux():
            if packet.dts is not None:
                packet.stream = stream
                target.mux(packet)
    return path


@pytest.mark.parametrize(("name", "muxing"), [("KBS1", {}), ("새솔방송", {"mpegts_m2ts_mode": "1"})])
def test_an_indexed_stream_gets_its_channel_without_being_read_again(archive, tmp_path, name, muxing):
    put_real(archive.db, reading_of(["가"], str(stream_named(tmp_path / "rec.ts", name, **muxing))))
    assert archive.index(tmp_path / "rec.ts").unchanged == 1
    assert archive.search("가")[0].channel == name


def packets(pid, table, body):
    section = b"\0" + bytes([table]) + (0xB000 | len(body) + 9).to_bytes(2) + bytes(5) + body + bytes(4)
    parts = [section[at : at + 184] for at in range(0, len(section), 184)]
    return b"".join(
        b"\x47" + (pid | 0x4000 * (not n)).to_bytes(2) + b"\x10" + part.ljust(184, b"\xff")
        for n, part in enumerate(parts)
    )


def terrestrial():
    """Seven channels, whose table takes two packets, of which the stream holds the last."""
    channels = [f"방송{n}".encode("utf-16-be").ljust(24, b"\0") + n.to_bytes(2) + bytes(6) for n in range(1, 8)]
    return (packets(0, 0, b"\0\x07\xe1\0") + packets(0x1FFB, 0xC8, b"\0\x07" + b"".join(channels))) * 2


def test_a_terrestrial_recording_names_its_channel_in_another_table(tmp_path):
    (tmp_path / "a.tp").write_bytes(terrestrial())
    assert service_name(tmp_path / "a.tp") == "방송7"


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([(0x11, 0x42), (0x1FFB, 0xC8), (0, 0)]), st.binary(max_size=300))
def test_a_damaged_table_gives_plain_text(tmp_path_factory, table, body):
    path = tmp_path_factory.getbasetemp() / "fuzzed.ts"
    path.write_bytes(packets(*table, body) + terrestrial())
    assert service_name(path).isprintable()
