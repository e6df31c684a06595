"""Edits of several lines, their history, and how they fare in new readings and merged indexes."""

import random
import shutil
from dataclasses import replace

import pytest
from support.indexes import contents, put, texts

from jamak import Archive, Caption, Reading, UsageError
from jamak.formats import render
from jamak.index import corrections, editing, edits, files, lines, store
from jamak.index.database import opened
from jamak.index.editing import Request, StaleError


def said(text, start, end, left=100, right=500, row=0, **more):
    fields = {"confidence": 0.8, "kind": "subtitle", "lane": 0} | more
    return Caption(text, start, end, (left, 300 - 50 * row, right, 340 - 50 * row), **fields)


def read(db, *captions, digest="same", path="/a.mp4", duration=60.0):
    put(db, Reading(path, 640, 360, duration, (), captions), digest)
    return db


def shown(db, file=1):
    with opened(db) as connection:
        return [(line.text, line.start, line.end) for line in lines.of_file(connection, file).values()]


def edit(db, changes=(), *new, file=1, shift=0.0):
    """`changes` goes from a line's text to what is set of it."""
    with opened(db) as connection:
        ids = {line.text: key for key, line in lines.of_file(connection, file).items()}
        requests = [Request(id=ids[text], **values) for text, values in dict(changes).items()]
        return editing.make(connection, file, requests + [Request(**values) for values in new], shift=shift).edit


def undo(db, edit_id, undone=True, file=1):
    with opened(db) as connection:
        editing.set_undone(connection, file, edit_id, undone)


def merge(db, other):
    with opened(db) as ours, opened(other) as theirs:
        return corrections.merge(ours, theirs)


FIRST, SECOND = said("첫째 줄입니다", 1.0, 3.0), said("둘째 문장이오", 3.0, 5.0)
AS_READ = [("첫째 줄입니다", 1.0, 3.0), ("둘째 문장이오", 3.0, 5.0)]


@pytest.fixture
def db(tmp_path):
    return read(tmp_path / "a.db", FIRST, SECOND)


def test_a_merge_of_two_lines_is_one_step_to_undo_and_redo(db):
    merged = edit(db, {FIRST.text: {"text": "하나로 합침", "end": 5.0}, SECOND.text: {"text": ""}})
    assert (shown(db), texts(Archive(db).search("합침"))) == ([("하나로 합침", 1.0, 5.0)], ["하나로 합침"])
    with opened(db) as connection:
        assert corrections.labelled(connection, files.by_id(connection, 1)) == []  # no box shows that text
    undo(db, merged)
    assert (shown(db), Archive(db).search("합침")) == (AS_READ, [])
    with opened(db) as connection:
        assert edits.steps(connection, 1) == {"undo": [], "redo": [{"edit": merged, "action": "correct"}]}
    read(db, said("첫째 줄입니다 둘째", 1.0, 5.0))
    undo(db, merged, False)
    assert shown(db) == [("하나로 합침", 1.0, 5.0)]


def test_an_edit_under_a_later_one_is_not_undone(db):
    first = edit(db, {FIRST.text: {"text": "고침"}})
    other = edit(db, {SECOND.text: {"kind": "name"}})
    edit(db, {"고침": {"text": "또 고침"}})
    with pytest.raises(StaleError, match="later edit"):
        undo(db, first)
    undo(db, other)
    with pytest.raises(StaleError, match="already"):
        undo(db, other)


def test_an_added_line_is_found_in_time_order_and_takes_a_lane(db):
    edit(db, {}, {"text": "맨 앞의 말", "start": 0.2, "end": 0.9})
    (line, *_) = next(Archive(db).readings()).captions
    assert (line.text, line.box, line.kind, line.lane, line.confidence) == ("맨 앞의 말", FIRST.box, "subtitle", 0, 1)
    read(db, replace(FIRST, lane=4), said("맨 앞의 먈", 0.1, 1.0, row=3))  # now it is found, and elsewhere
    assert [(line.text, line.lane) for line in next(Archive(db).readings()).captions] == [
        ("맨 앞의 말", 4),
        (FIRST.text, 4),
    ]


def test_a_line_laid_over_another_hides_it_in_no_reading(db):
    edit(db, {FIRST.text: {"end": 5.0}}, {"text": "덧붙인 말", "start": 3.0, "end": 5.0})
    read(db, FIRST, replace(SECOND, start=3.1))
    assert sorted(shown(db)) == [("덧붙인 말", 3.0, 5.0), (SECOND.text, 3.1, 5.0), (FIRST.text, 1.0, 5.0)]


@pytest.mark.parametrize(
    "again",
    [
        [said("첫쩨", 1.0, 3.0, 100, 230), said("줄임니다", 1.0, 3.0, 250, 500), SECOND],
        [said("첫쩨 줄", 1.0, 1.8), said("첫째 쥴", 1.8, 3.0), SECOND],
        [Caption("첫째 줄입니다 ㅣ", 1.0, 3.0, (40, 280, 620, 356), 0.5), SECOND],
        [said("첫째 줄이오", 1.0, 5.0)],
    ],
    ids=["cut in width", "cut in time", "a far larger box", "joined to the next"],
)
@pytest.mark.parametrize("text", ["바른 글", ""])
def test_an_edit_hides_what_a_new_reading_puts_in_its_place(db, again, text):
    made = edit(db, {FIRST.text: {"text": text}})
    assert shown(read(db, *again)) == [(text, 1.0, 3.0)] * bool(text) + AS_READ[1:]
    undo(db, made)
    assert shown(db) == [(line.text, line.start, line.end) for line in again]


def test_a_struck_blink_takes_no_long_line_with_it(tmp_path):
    db = read(tmp_path / "a.db", FIRST, said(FIRST.text, 3.0, 3.2, confidence=0.3), said("ㅣ", 7.0, 7.2))
    edit(db, {FIRST.text: {"text": ""}, "ㅣ": {"text": ""}})
    assert shown(read(db, replace(FIRST, end=3.2), said("새로 찾은 말", 6.0, 9.0))) == [
        AS_READ[0],
        ("새로 찾은 말", 6.0, 9.0),
    ]


def test_a_shift_moves_every_line_of_every_reading_and_vouches_for_none(db):
    edit(db, shift=1.5)
    edit(db, {FIRST.text: {"start": 2.0}})
    read(db, FIRST, SECOND, said("셋째", 6.0, 7.0), said("뷁뷁", 8.0, 9.0, confidence=0.01))
    assert shown(db)[:3] == [(FIRST.text, 2.0, 4.5), (SECOND.text, 4.5, 6.5), ("셋째", 7.5, 8.5)]
    assert ("뷁" in render(next(Archive(db).readings()), "srt"), Archive(db).status().corrections) == (False, 1)


def test_added_lines_follow_the_footage_into_another_encoding_but_not_into_another_video(db):
    edit(db, {}, {"text": "더한 말", "start": 6.0, "end": 7.0})
    assert len(shown(read(db, FIRST, SECOND, digest="encoded again"))) == 3
    assert shown(read(db, said("딴 영상", 1.0, 3.0), digest="other")) == [("딴 영상", 1.0, 3.0)]
    assert len(shown(read(db, FIRST, SECOND, path="/moved.mp4"), 2)) == 3


@pytest.mark.parametrize(
    "values",
    [
        {"start": 3.0},
        {"start": -1.0},
        {"end": float("nan")},
        {"end": float("inf")},
        {"start": 61.0, "end": 62.0},
        {"end": 3600.0},
        {},
    ],
)
def test_impossible_times_store_nothing(db, values):
    before = contents(db)
    with pytest.raises(UsageError):
        edit(db, {SECOND.text: {"text": "고침"}, FIRST.text: values})
    assert contents(db) == before


def test_merged_indexes_keep_both_sides_work_and_name_their_conflicts(db, tmp_path):
    other = read(tmp_path / "b.db", said("첫쩨 줄입니다", 1.1, 3.0, 90), SECOND, path="/elsewhere.mp4")
    edit(db, {FIRST.text: {"text": "우리 것"}, SECOND.text: {"kind": "name"}})
    theirs = edit(other, {"첫쩨 줄입니다": {"text": "그들 것"}, SECOND.text: {"end": 6.0}})
    assert merge(db, other) == [corrections.Conflict("/a.mp4", 1.0, "text", "그들 것", "우리 것")]
    assert shown(db) == [("그들 것", 1.0, 3.0), (SECOND.text, 3.0, 6.0)]
    assert texts(Archive(db).search("둘째", kinds="name")) == [SECOND.text]
    undo(db, theirs)
    assert (merge(db, other), shown(db)[0][0]) == ([], "우리 것")  # an undo is not brought back
    assert (merge(other, db), shown(other)[0][0]) == ([], "우리 것")


def test_a_merge_keeps_edits_whose_video_neither_index_has(db, tmp_path):
    edit(db, {FIRST.text: {"text": "남는 글"}})
    with opened(db) as connection:
        assert store.forget(connection, 1) == 1
    other = read(tmp_path / "b.db", digest="unrelated", path="/b.mp4")
    assert merge(other, db) == merge(other, db) == []
    assert Archive(other).status().kept_corrections == {"/a.mp4": 1}
    assert shown(read(other, FIRST, path="/c.mp4"), 2) == [("남는 글", 1.0, 3.0)]
    assert Archive(other).status().kept_corrections == {}


def misread(chance):
    """Twelve lines in two rows, each missed, cut in two, joined to the next or read with another box at random."""
    found = []
    for row in range(2):
        for start in range(0, 18, 3):
            left, right, end = 100 + chance.randint(-30, 30), 500 + chance.randint(-60, 60), start + 3.0
            pieces = chance.choice(
                [[], [(start, end, left, 290), (start, end, 310, right)]]
                + [
                    [(start, start + 1.5, left, right), (start + 1.5, end, left, right)],
                    [(start, end + 3, left, right)],
                ]
                + [[(start + chance.random() / 5, end, left, right)]] * 5
            )
            if not found or found[-1].end <= start or found[-1].box[1] != 300 - 50 * row:
                found += [said(f"읽음{chance.getrandbits(40):x}", *piece, row=row) for piece in pieces]
    return sorted(found, key=lambda line: line.start)


def random_requests(chance, now, name):
    """Every text that is typed is new, so it can be followed through any reading."""
    ids, start = chance.sample(sorted(now), min(2, len(now))), chance.randint(0, 170) / 10
    times = {"start": start, "end": start + chance.randint(1, 40) / 10}
    choices = [[Request(text=name, **times)]]
    if len(ids) == 2:
        one, other = ids
        line = now[one]
        middle = round((line.start + line.end) / 2, 3)
        choices += [
            [Request(id=one, text=name)],
            [Request(id=one, text="")],
            [Request(id=one, text=name, **times)],
            [Request(id=one, text=name, rank=0.0), Request(id=other, text=name + "b", rank=1.0)],
            [
                Request(id=one, text=name, start=line.start, end=max(line.end, now[other].end)),
                Request(id=other, text=""),
            ],
            [Request(id=one, text=name, end=middle), Request(like=one, text=name + "b", start=middle, end=line.end)],
        ]
    return chance.choice(choices)


@pytest.mark.parametrize("seed", range(8))
def test_no_edit_is_lost_to_any_run_of_edits_undos_readings_moves_and_merges(tmp_path, seed):
    chance = random.Random(seed)
    db, path, file = read(tmp_path / "a.db", *misread(chance)), "/a.mp4", 1
    typed, done, undone = {}, [], []  # each typed text, with its times if they were set; and the two stacks
    with opened(db) as connection:
        for step in range(40):
            now, move = lines.of_file(connection, file), chance.random()
            if move < 0.5:
                requests = random_requests(chance, now, f"친글{step}")
                before, edit_id = dict(typed), editing.make(connection, file, requests).edit
                for each in requests:
                    old = now.get(each.id)
                    times = typed.pop(old.text, None) if old else None
                    if each.end is not None:
                        times = old.start if each.start is None else each.start, each.end
                    typed |= {each.text: times} if each.text else {}
                after, named = lines.of_file(connection, file), {each.id for each in requests}
                if all(each.end is None for each in requests):  # a line that moves may uncover what it hid
                    assert all(key in named or key in after for key in now)
                done, undone = [*done, (edit_id, before)], []
            elif move < 0.72:
                source, target = (done, undone) if move < 0.64 else (undone, done)
                if source:
                    edit_id, state = source.pop()
                    editing.set_undone(connection, file, edit_id, source is done)
                    target.append((edit_id, typed))
                    typed = dict(state)
            elif move < 0.88:
                read(db, *misread(chance), path=path)
            elif move < 0.94:
                store.forget(connection, file)
                path, file = f"/moved{step}.mp4", file + 1
                read(db, *misread(chance), path=path)
            else:
                other = read(tmp_path / f"{step}.db", *misread(chance), path="/theirs.mp4")
                assert merge(other, db) == merge(db, other) == []
                assert sorted(text for text, *_ in shown(other) if "친" in text) == sorted(typed)
            mine = [line for line in lines.of_file(connection, file).values() if "친" in line.text]
            assert sorted(texts(mine)) == sorted(typed) == sorted(texts(Archive(db).search("친글", limit=None)))
            for line in mine:
                assert typed[line.text] in (None, pytest.approx((line.start, line.end), abs=1e-5))
            assert [each["edit"] for each in edits.steps(connection, file)["undo"]] == [each for each, _ in done]

        last = misread(chance)
        read(db, *last, path=path)
        for edit_id, _ in reversed(done):
            editing.set_undone(connection, file, edit_id, True)
        assert list(lines.of_file(connection, file).values()) == last
    contents(db)


@pytest.mark.parametrize("seed", range(8))
def test_corrected_and_struck_lines_are_never_doubled_or_brought_back(tmp_path, seed):
    chance = random.Random(seed)
    first = misread(chance)
    db, chosen = read(tmp_path / "a.db", *first), chance.sample(first, 4)
    edit(db, {line.text: {"text": f"친글{n}" * (n % 2)} for n, line in enumerate(chosen)})
    copy = shutil.copy(db, tmp_path / "b.db")
    for line in next(Archive(read(copy, *misread(chance))).readings()).captions:
        middle = (line.start + line.end) / 2, (line.box[0] + line.box[2]) / 2
        for old in chosen:
            inside = old.start + 0.2 < middle[0] < old.end - 0.2 and old.box[0] + 40 < middle[1] < old.box[2] - 40
            assert "친" in line.text or not inside or old.box[1] != line.box[1] or line in first
