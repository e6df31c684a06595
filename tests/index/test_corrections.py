from dataclasses import replace

import pytest
from support.fake_reader import reading_of
from support.indexes import contents, line, put, put_lines, texts

from jamak import Archive, Caption, Reading, UsageError
from jamak.index import corrections, files, lines, review, store
from jamak.index.database import opened
from jamak.index.filters import Filters

MISREAD = Caption("김칠수 기자", 1.0, 3.0, (100, 300, 300, 340), 0.4)
ABOVE = Caption("현장 연결", 1.0, 3.0, (100, 250, 300, 290), 0.8)


def reading(*captions, width=640, height=360):
    return Reading("/videos/a.mp4", width, height, 9.0, (), captions)


def correct(archive, old, new=None, kind=None, file=1):
    with opened(archive.db) as db:
        (line_id,) = [key for key, caption in lines.of_file(db, file).items() if caption.text == old]
        assert corrections.correct(db, line_id, new, kind)
    return line_id


def all_lines(archive):
    return texts(next(archive.readings()).captions)


@pytest.fixture
def archive(tmp_path):
    archive = put(tmp_path / "a.db", reading(ABOVE, MISREAD), "same")
    correct(archive, MISREAD.text, " 김철수\t기자\n")
    return archive


def test_a_correction_is_searchable_at_once(archive):
    assert [(hit.text, hit.confidence) for hit in archive.search("ㄱㅊㅅ")] == [("김철수 기자", 1.0)]
    assert archive.search("김칠수") == []


def test_undoing_leaves_no_trace_but_in_the_history(archive, tmp_path):
    line_id = correct(archive, "김철수 기자", "두 번째 수정")
    with opened(archive.db) as db:
        assert corrections.undo(db, line_id)
        assert not corrections.undo(db, line_id)
    fresh = put(tmp_path / "b.db", reading(ABOVE, MISREAD), "same")
    assert {**contents(archive.db), "corrections": []} == contents(fresh.db)
    assert archive.status().corrections == 0


@pytest.mark.parametrize(
    ("again", "digest", "expected"),
    [
        (reading(ABOVE, MISREAD), "same", "김철수 기자"),
        (reading(ABOVE, replace(MISREAD, text="엉뚱함", start=1.1, box=(104, 298, 310, 340))), "same", "김철수 기자"),
        (reading(ABOVE), "same", "김철수 기자"),
        (reading(ABOVE, replace(MISREAD, box=(200, 600, 600, 680)), width=1280, height=720), "other", "김철수 기자"),
        (reading(ABOVE, replace(MISREAD, text="전혀 다른 영상")), "other", "전혀 다른 영상"),
    ],
    ids=["the same", "read otherwise", "missed", "encoded again", "another video"],
)
def test_a_correction_finds_its_line_in_a_new_reading(archive, again, digest, expected):
    assert all_lines(put(archive.db, again, digest)) == ["현장 연결", expected]
    assert all_lines(put(archive.db, reading(ABOVE, MISREAD))) == ["현장 연결", "김철수 기자"]
    assert archive.status().corrections == 1


def test_a_line_struck_out_stays_out(archive):
    correct(archive, "현장 연결", "")
    put(archive.db, reading(ABOVE, MISREAD))
    assert (all_lines(archive), archive.search("현장"), archive.status().captions) == (["김철수 기자"], [], 1)


def test_an_id_from_an_earlier_reading_corrects_nothing(archive):
    line_id = correct(archive, "현장 연결", "현장 연결")
    put(archive.db, reading(replace(ABOVE, start=0.0, end=0.5, text="새 줄"), ABOVE, MISREAD))
    with opened(archive.db) as db:
        assert not corrections.correct(db, line_id, "잘못")


@pytest.mark.parametrize("text", ["가" * 1001, "가\x00", "\ud800"])
def test_only_plain_text_is_taken(archive, text):
    with pytest.raises(UsageError):
        correct(archive, "현장 연결", text)


def test_the_least_confident_come_first_across_files(tmp_path):
    for name, confidences in (("a", [0.9, 0.3, 0.5]), ("b", [0.4, 0.1]), ("c", []), ("d", [0.95, 0.3])):
        made = reading_of([f"{name} {confidence}" for confidence in confidences], f"/{name}.mp4")
        captions = tuple(replace(c, confidence=n) for c, n in zip(made.captions, confidences, strict=True))
        put(tmp_path / "a.db", replace(made, captions=captions))
    expected = ["b 0.1", "a 0.3", "d 0.3", "b 0.4", "a 0.5", "a 0.9", "d 0.95"]

    def doubtful(count):
        with opened(tmp_path / "a.db") as db:
            return [lines.by_id(db, key).text for key in review.doubtful(db, count, Filters())]

    assert all(doubtful(count) == expected[:count] for count in range(1, 9))
    correct(Archive(tmp_path / "a.db"), "a 0.3", "a 0.3")
    assert doubtful(2) == ["b 0.1", "d 0.3"]


def test_the_review_starts_with_the_lines_that_matter(tmp_path):
    archive = put_lines(
        tmp_path / "a.db",
        "/a.mp4",
        line("간판", 0, "scene", confidence=0.1),
        line("ㅣ", 1, "subtitle", confidence=0.05),
        line("흐르는 소식", 2, "ticker", confidence=0.2),
        line("오늘의 제목", 3, "headline", confidence=0.7),
    )
    put_lines(archive.db, "/b.mp4", line("홍길동 기자", 0, "name", confidence=0.6), line("로고", 1, "logo"))

    def doubtful(**filters):
        with opened(archive.db) as db:
            return [lines.by_id(db, key).text for key in review.doubtful(db, 9, Filters(**filters))]

    assert doubtful() == ["홍길동 기자", "오늘의 제목", "ㅣ", "흐르는 소식", "간판", "로고"]
    assert doubtful(kinds=["scene", "logo"]) == ["간판", "로고"]
    assert doubtful(path="b.mp4") == doubtful(file=2) == ["홍길동 기자", "로고"]


def test_a_corrected_kind_takes_its_role_and_survives_reading_again(tmp_path):
    def read(text):
        return put_lines(tmp_path / "a.db", "/a.mp4", line(text, 0, block=1), line("새솔방송", 0, block=1, row=1))

    archive = read("김칠수 기자")
    assert len(archive.search("기자 새솔")) == 1
    correct(archive, "새솔방송", kind="logo")
    line_id = correct(archive, "김칠수 기자", kind="name")
    assert archive.search("기자 새솔") == []
    with opened(archive.db) as db:
        assert corrections.labelled(db, files.by_id(db, 1)) == []  # nobody has vouched for the letters
        assert review.corrected(db, 9, Filters(kinds=["name"])) == [line_id]

    read("김철수 기자")
    found = [(c.text, c.kind, c.role, c.confidence) for c in next(archive.readings()).captions]
    assert found == [("김철수 기자", "name", "caption", 0.9), ("새솔방송", "logo", "persistent", 0.9)]
    assert [person.name for person in archive.people()] == ["김철수"]
    assert (
        texts(archive.search("새솔", roles="persistent")) == texts(archive.search("새솔", kinds="logo")) == ["새솔방송"]
    )
    line_id = correct(archive, "김철수 기자", "김철호 기자")
    assert [person.name for person in archive.people()] == ["김철호"]
    with opened(archive.db) as db:
        corrections.undo(db, line_id)
        assert (archive.people(), archive.search("김철수")[0].kind) == ([], "subtitle")
        store.forget(db, 1)
    assert not any(contents(archive.db).values())


def test_a_line_that_is_put_back_joins_no_other_block(tmp_path):
    archive = put_lines(tmp_path / "a.db", "/a.mp4", line("빠진 줄", 0, block=1))
    correct(archive, "빠진 줄", "빠진 줄")
    put_lines(archive.db, "/a.mp4", line("다른 글", 0, block=1, row=2))
    assert (len(archive.search("빠진")), archive.search("빠진 다른")) == (1, [])


@pytest.mark.parametrize("copy_has", [(ABOVE, MISREAD), (ABOVE,)], ids=["read alike", "lacking the line"])
def test_copies_share_their_corrections(archive, copy_has):
    def everywhere():
        return [texts(each.captions) for each in archive.readings()]

    put(archive.db, replace(reading(*copy_has), source="/copy/a.mp4"), "same")
    assert everywhere() == [["현장 연결", "김철수 기자"]] * 2
    line_id = correct(archive, "현장 연결", "", file=2)
    assert (everywhere(), archive.status().corrections) == ([["김철수 기자"]] * 2, 2)
    with opened(archive.db) as db:
        assert len(review.corrected(db, 9, Filters())) == 2
        corrections.undo(db, line_id)
        assert everywhere() == [["현장 연결", "김철수 기자"]] * 2
        assert store.forget(db, 1) == 0
    assert (everywhere(), archive.status().corrections) == ([["현장 연결", "김철수 기자"]], 1)


def test_a_copy_that_an_older_release_read_apart_is_left_the_corrections(archive):
    put(archive.db, replace(reading(ABOVE, MISREAD), source="/copy/a.mp4"), "other")
    with opened(archive.db) as db:
        db.execute("UPDATE files SET digest = 'same'")
        assert store.forget(db, 1) == 0
    assert all_lines(archive) == ["현장 연결", "김철수 기자"]
