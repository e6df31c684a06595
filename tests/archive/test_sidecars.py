"""Subtitle files beside a video, and text tracks in it."""

import io
import os
import warnings
from fractions import Fraction
from unicodedata import normalize

import av
import pytest
from support.fake_reader import fake_video, names_read, reading_of
from support.indexes import contents, line, put_real
from support.numbered import numbered_clip

from jamak import JamakWarning, Reading, formats
from jamak.archive import sidecars

pytestmark = pytest.mark.filterwarnings("error::jamak.JamakWarning")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("JAMAK_DATA", str(tmp_path / "data"))


def srt(*cues):
    def stamp(seconds):
        return f"00:{int(seconds) // 60:02}:{int(seconds) % 60:02},{round(seconds % 1 * 1000):03}"

    return "".join(f"{n}\n{stamp(start)} --> {stamp(end)}\n{text}\n\n" for n, (start, end, text) in enumerate(cues, 1))


def video(archive, path, *captions):
    """As if it had been read."""
    path.write_bytes(path.name.encode())
    return put_real(archive.db, Reading(str(path), 192, 96, 600.0, (), captions))


def found(archive, query, **options):
    return [(hit.origin, hit.start, hit.text) for hit in archive.search(query, **options)]


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        (
            "뉴스 1.SMI",
            "<SAMI><SYNC Start=1500><P Class=KRCC>첫눈이 온다<SYNC Start=3000><P Class=KRCC>&nbsp;",
            "cp949",
        ),
        (normalize("NFD", "뉴스 1.ko.srt"), normalize("NFD", srt((1.5, 3, "<i>첫눈이</i> 온다"))), "utf-16"),
        ("뉴스 1.mp4.ko-KR.vtt", "WEBVTT\n\n00:01.500 --> 00:03.000\n첫눈이 온다\n", "utf-8-sig"),
        ("뉴스 1 (한글).ass", "[Events]\nDialogue: 0,0:00:01.50,0:00:03.00,A,,0,0,0,,{\\b1}첫눈이 온다", "utf-8"),
    ],
)
def test_a_sidecar_as_people_save_it(archive, videos, name, text, encoding):
    video(archive, videos / "뉴스 1.mp4")
    (videos / name).write_bytes(text.encode(encoding))
    archive.index(videos)
    (hit,) = archive.search("첫눈")
    assert (hit.origin, hit.text, hit.start, hit.end) == ("sidecar", "첫눈이 온다", 1.5, 3)
    assert (hit.kind, hit.confidence, hit.box) == ("subtitle", 1, (0, 0, 192, 96))


def test_which_video_a_sidecar_belongs_to():
    names = ["a.srt", "A_kor.smi", "a.original-2.smi", "a.en.forced.srt", "a.2.srt", "a.part3.srt", "ab.srt", "b/a.srt"]
    paired = sidecars.pair(["a.mp4", "a.2.mp4"], names)
    assert paired == {"a.mp4": sorted(names[:4]), "a.2.mp4": ["a.2.srt"]}


def test_every_language_of_a_sami_file_is_found(archive, videos):
    video(archive, videos / "a.mp4")
    (videos / "a.smi").write_text("<SYNC Start=0><P Class=KRCC>첫눈<P Class=ENCC>First snow", "utf-8")
    archive.index(videos)
    assert found(archive, "첫눈") + found(archive, "snow") == [("sidecar", 0, "첫눈"), ("sidecar", 0, "First snow")]


def test_a_sidecar_comes_changes_and_goes_without_a_new_reading(archive, videos):
    fake_video(videos / "a.mp4", "서울 화면")
    archive.index(videos)
    before = contents(archive.db)
    for word in ("첫눈", "폭설"):
        (videos / "a.srt").write_text(srt((5, 6, f"서울에\n{word} 소식")), "utf-8")
        archive.index(videos / "a.mp4" if word == "폭설" else videos)
        assert found(archive, f"서울 {word}") == [("sidecar", 5, f"서울에 {word} 소식")]
    assert found(archive, "첫눈") == []
    assert [origin for origin, *_ in found(archive, "서울")] == ["picture", "sidecar"]
    assert found(archive, "서울", origin="sidecar") == [("sidecar", 5, "서울에")]
    assert [len(reading.captions) for reading in archive.readings()] == [1]
    assert [len(reading.captions) for reading in archive.readings(origin=["picture", "sidecar"])] == [3]
    (videos / "a.srt").unlink()
    archive.index(videos)
    assert (contents(archive.db), len(names_read())) == (before, 1)


def test_sidecars_outlast_a_new_reading_and_leave_with_their_video(archive, videos):
    fake_video(videos / "a.mp4", "화면")
    fake_video(videos / "b.mp4", "다른 화면")
    (videos / "a.srt").write_text(srt((5, 6, "첫눈\n소식")), "utf-8")
    for force in (False, True):
        archive.index(videos, force=force)
        assert len(found(archive, "첫눈 소식")) == 1
    (videos / "a.mp4").unlink()
    archive.index(videos, prune=True)
    assert (found(archive, "첫눈"), contents(archive.db)["blocks"]) == ([], [])


def test_a_broken_sidecar_is_a_warning_once_and_stays_listed(archive, videos):
    video(archive, videos / "a.mp4")
    (videos / "a.smi").write_bytes(bytes(range(256)))
    (videos / "a.srt").write_text(srt((1, 2, "첫눈")), "utf-8")
    with pytest.warns(JamakWarning, match=r"a\.smi: not indexed"):
        assert not archive.index(videos).failed
    archive.index(videos)
    assert (len(found(archive, "첫눈")), archive.files()[0].warning[:18]) == (1, "a.smi: not indexed")


def test_a_sidecar_that_the_disk_withholds_keeps_its_lines(archive, videos, monkeypatch):
    video(archive, videos / "a.mp4")
    (videos / "a.srt").write_text(srt((1, 2, "첫눈")), "utf-8")
    archive.index(videos)
    (videos / "a.srt").write_text(srt((1, 2, "첫눈 소식")), "utf-8")
    with monkeypatch.context() as patch:
        patch.setattr("jamak.textfile.open", lambda *_: os.read(-1, 1), raising=False)
        with pytest.warns(JamakWarning, match="its subtitles could not be read"):
            archive.index(videos)
    assert found(archive, "첫눈") == [("sidecar", 1, "첫눈")]
    archive.index(videos)
    assert found(archive, "첫눈") == [("sidecar", 1, "첫눈 소식")]


def test_jamaks_own_file_is_no_sidecar_and_the_one_that_it_set_aside_is(archive, videos):
    video(archive, videos / "a.mp4", line("화면 첫눈"))
    (videos / "a.smi").write_text("<SYNC Start=9000><P>방송사 첫눈", "cp949")
    with warnings.catch_warnings(action="ignore"):
        formats.write_sparing(videos / "a.smi", formats.render(next(archive.readings()), "smi"))
    archive.index(videos)
    assert found(archive, "첫눈") == [("picture", 0, "화면 첫눈"), ("sidecar", 9, "방송사 첫눈")]


@pytest.mark.parametrize("format", formats.SUBTITLE_FORMATS)
def test_nor_is_one_that_jamak_wrote_on_another_machine(archive, videos, format):
    video(archive, videos / "a.mp4", *(line(f"{n}번째 첫눈", 3.037 * n) for n in range(6)))
    (videos / f"a.{format}").write_text(formats.render(next(archive.readings()), format), "utf-8")
    archive.index(videos)
    assert found(archive, "첫눈", origin="sidecar") == []


@pytest.mark.parametrize(
    ("cues", "mentions"),
    [
        ([(10, 12, "오늘 대통령이 말했습니다")], 1),
        ([(12.4, 14, "- 오늘 대통렁, 대통령이 말했습니다.")], 1),
        ([(9.7, 12, "그리고 오늘\n대통령이\n말했습니다")], 1),
        ([(10, 12, "대통령 관저는 조용했다")], 2),
        ([(100, 102, "오늘 대통령이 말했습니다")], 2),
        ([(30, 32, "전 대통령과\n현 대통령"), (32, 34, "대통령")], 4),
    ],
)
def test_one_sentence_in_two_origins_is_one_mention(archive, videos, cues, mentions):
    video(archive, videos / "a.mp4", line("오늘 대통령이 말했슴니다", 10))
    (videos / "a.srt").write_text(srt(*cues), "utf-8")
    (videos / "a.ko.srt").write_text(srt(*((start + 0.1, end, text + "!") for start, end, text in cues)), "utf-8")
    archive.index(videos)
    (row,) = archive.count("대통령")
    assert (row.mentions, row.hits) == (mentions, len(archive.search("대통령")))
    assert mentions > 1 or row.seconds == 2
    assert archive.count("대통령", origin="picture")[0].mentions == 1


TRACKS = {
    "srt.mkv": ("srt", b"1\n00:00:01,000 --> 00:00:02,000\nx\n", "<i>첫눈이</i>\n온다".encode()),
    "cp949.mkv": ("srt", b"1\n00:00:01,000 --> 00:00:02,000\nx\n", "첫눈이\n온다".encode("cp949")),
    "ass.mkv": ("ass", b"[Script Info]\n[Events]\n", "0,0,A,,0,0,0,,{\\i1}첫눈이\\N온다".encode()),
    "vtt.mkv": ("webvtt", b"WEBVTT\n\n00:01.000 --> 00:02.000\nx\n", "<v 앵커>첫눈이\n온다".encode()),
    "a.mp4": (None, None, b"\0\x10" + "첫눈이\n온다".encode() + b"\0\0\0\x08styl"),
}


@pytest.mark.parametrize("name", TRACKS)
def test_a_text_track(archive, videos, tmp_path, name):
    format, sample, payload = TRACKS[name]
    with av.open(numbered_clip(tmp_path / "plain.mp4")) as source, av.open(videos / name, "w") as target:
        pictures = target.add_stream_from_template(source.streams.video[0])
        if format:
            template = av.open(io.BytesIO(sample), format=format)
            track = target.add_stream_from_template(template.streams[0])
        else:
            track = target.add_stream("mov_text")
            track.codec_context.subtitle_header = b"[Script Info]\n[V4+ Styles]\n[Events]\n"
        event = av.Packet(payload)
        event.stream, event.pts, event.dts, event.duration, event.time_base = track, 2, 2, 3, Fraction(1, 4)
        target.mux(event)
        for packet in (packet for packet in source.demux() if packet.size):
            packet.stream = pictures
            target.mux(packet)
    put_real(archive.db, reading_of(["화면"], str(videos / name)))
    assert archive.index(videos).unchanged == 1
    (hit,) = archive.search("첫눈이 온다")
    assert (hit.origin, hit.text, hit.start, hit.end) == ("track", "첫눈이 온다", 0.5, 1.25)


def test_a_sidecars_lines_export_as_they_were(archive, videos):
    video(archive, videos / "a.mp4", line("화면"))
    (videos / "a.srt").write_text(text := srt((1, 2, "첫눈이\n가장 먼저 온다"), (3, 4, "길이 막힌다")), "utf-8")
    archive.index(videos)
    assert formats.render(next(archive.readings(origin="sidecar")), "srt") == text
