"""The editor in a browser: from a dropped video to a right subtitle file, with no lost edit."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import faulty_reader
from support.indexes import put_real
from support.numbered import number_of

from jamak.index.database import opened
from jamak.options import ReadOptions
from jamak.web.receiving import Intake

pytestmark = pytest.mark.browser

LISTED = """() => [...document.querySelectorAll("#cues .cue")].map((cue) => [
    ...[...cue.querySelectorAll("time, .time")].map((time) => Number((time.value ?? time.textContent).slice(-6))),
    ...[...cue.querySelectorAll(".wording")].map((line) => line.textContent),
])"""


class Editor:
    def __init__(self, page, expect):
        self.page, self.expect = page, expect
        self.news, self.field = page.locator("#edit-news"), page.locator("#cues textarea")
        expect(page.locator("#current-line")).to_be_visible()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def retype(self, text, key="Enter"):
        self.press("Enter")
        self.field.fill(text)
        self.press(key)

    def click(self, text):
        self.page.locator("#cues .row", has_text=text).first.click()

    def listed(self):
        self.expect(self.news).to_have_attribute("data-busy", "false")
        return [tuple(cue) for cue in self.page.evaluate(LISTED)]

    def saved(self):
        with self.page.expect_download() as download:
            self.press("Control+s")
        blocks = Path(download.value.path()).read_text(encoding="utf-8").split("\n\n")[:-1]
        cues = (block.split("\n")[1:] for block in blocks)
        return [(*(float(at[6:].replace(",", ".")) for at in times.split(" --> ")), *rows) for times, *rows in cues]


@pytest.fixture
def db(footage, tmp_path):
    reading = faulty_reader.reading_of(footage / "news.mp4")
    return put_real(tmp_path / "own.db", replace(reading, captions=reading.captions[1:])).db


@pytest.fixture
def page(open_page, db):
    page = open_page(db)
    page.goto(f"{page.url}?view=edit&file=1")
    return page


@pytest.fixture
def editor(page, expect):
    return Editor(page, expect)


def test_a_dropped_video_becomes_a_right_subtitle_file(open_page, footage, tmp_path, monkeypatch, expect):
    monkeypatch.setattr("jamak.archive.jobs.LOADER", faulty_reader.LOADER)
    with opened(db := str(tmp_path / "own.db"), create=True):
        pass
    page = open_page(db, intake=Intake(db, ReadOptions(), pytest.fail))
    page.locator("#edit-tab").click()
    page.locator("#picker").set_input_files(footage / "news.mp4")
    editor = Editor(page, expect)
    page.locator(".lane[data-lane='1']").click()
    expect(page.locator("#cues")).not_to_contain_text("@채널")

    editor.press("Home")
    editor.retype("안녕하세요")
    editor.press("ArrowRight", "ArrowRight", "i")
    editor.press("ArrowDown", "Alt+ArrowDown")
    editor.listed()
    editor.press("n", "n", "b")  # past the short cue, to the line that comes back
    editor.listed()
    editor.press("n", "Delete")
    editor.press("Enter", *["ArrowLeft"] * 3, "Control+Enter")
    editor.listed()
    editor.press("t", "Tab")
    page.keyboard.type("6,5")
    editor.press("Enter")
    editor.listed()
    editor.press("Shift+ArrowLeft", "a")
    page.keyboard.type("빠진 말")
    editor.press("Enter")
    expected = [
        (0.48, 1.6, "안녕하세요"),
        (2.0, 3.0, "첫째 단계", "둘째 단계"),
        (3.2, 4.4, "깜빡이는 줄"),
        (5.0, 6.0, "빠진 말"),
        (6.0, 6.5, "하나 둘"),
        (6.914, 7.6, "셋 넷"),
    ]
    assert editor.listed() == editor.saved() == expected
    expect(page.locator("[data-command=nextDoubt]")).to_be_disabled()

    page.reload()
    assert Editor(page, expect).listed() == expected
    editor.press("Control+z")
    assert editor.listed() == expected[:3] + expected[4:]
    page.reload()
    Editor(page, expect).press("Control+Shift+z")
    assert editor.saved() == expected


def test_several_cues_are_changed_at_once_and_undone_in_one_step(editor, page):
    before = editor.listed()
    editor.press("PageDown", "Shift+ArrowDown", "Shift+ArrowDown", "m")
    assert editor.listed()[1] == (2.0, 4.4, "둘째 단계", "첫째 단계", "깜빡이는 줄")
    editor.press("j")
    editor.listed()
    editor.press("Enter", *["ArrowLeft"] * 2, "Shift+Enter")
    assert editor.listed()[1] == (2.0, 4.4, "둘째 단계 첫째", "단계", "깜빡이는 줄")
    editor.press("Control+f")
    page.locator("#find").fill("단계")
    page.locator("#put").fill("$& 걸음")
    page.locator("#replace-all").dblclick()
    editor.press("Escape", "Shift+T")
    page.keyboard.type("-0.2")
    editor.press("Enter")
    assert editor.saved()[:2] == [(0.2, 1.4, "안녕하새요"), (1.8, 4.2, "둘째 $& 걸음 첫째", "$& 걸음", "깜빡이는 줄")]
    editor.press("Control+a", "Delete")
    assert editor.listed() == []
    editor.press(*["Control+z"] * 6)
    assert editor.listed() == before


def test_an_older_tab_is_told_keeps_its_draft_and_cannot_undo_the_other(editor, page, tab, expect):
    editor.retype("첫 탭의 글", "Escape")
    page.evaluate("BroadcastChannel.prototype.postMessage = () => {}")
    page.route("**/cues", lambda route: route.abort())  # so this tab stays behind
    other = Editor(tab(), expect)
    other.retype("둘째 탭의 글")
    other.listed()
    page.unroute("**/cues")
    page.bring_to_front()
    editor.press("Enter", "Enter")
    expect(page.locator("#drafts .conflict")).to_contain_text("“둘째 탭의 글”")
    expect(page.locator("#drafts .conflict")).to_contain_text("“첫 탭의 글”")
    editor.press("Escape", "Control+z")
    assert editor.listed()[0][2] == "둘째 탭의 글"
    page.locator("#drafts .keep").dblclick()
    assert editor.listed()[0][2] == "첫 탭의 글"
    other.press("Control+z")
    expect(other.news).to_contain_text("다른 곳에서")
    assert other.listed()[0][2] == "첫 탭의 글"


def test_a_draft_outlasts_everything_until_the_server_has_it(editor, page, expect):
    page.route("**/edits", lambda route: route.abort())
    editor.retype("쓰던 글", "Escape")
    editor.click("둘째 단계")
    page.locator("#language").click()
    page.reload()
    page.locator("#drafts .link").click()
    expect(editor.field).to_have_value("쓰던 글")
    editor.field.dispatch_event("keydown", {"key": "Enter", "code": "Enter", "isComposing": True})
    expect(editor.field).to_be_focused()

    editor.press("Enter")
    expect(editor.news).to_contain_text("No answer from the server")
    editor.listed()
    held = []
    page.route("**/edits", lambda route: held.append(route))
    with page.expect_request("**/edits"):
        editor.press("Enter", "Enter")
    editor.press("Enter")
    page.keyboard.type(" 그리고")
    page.unroute("**/edits")  # lets the held request go
    editor.listed()
    expect(editor.field).to_have_value("쓰던 글 그리고")
    editor.press("Enter")
    assert (len(held), editor.listed()[0][2]) == (1, "쓰던 글 그리고")

    for text, words in (("  ", "empty"), ("가" * 1001, "1,001")):
        editor.retype(text)
        expect(editor.news).to_contain_text(words)
        editor.press("Escape")
    assert editor.saved()[0][2] == "쓰던 글 그리고"
    expect(editor.news).to_contain_text("lacks 1 line")


def test_a_lane_that_is_off_gives_back_single_lines(editor, page):
    editor.press("PageDown", "x")
    assert editor.listed() == []
    page.locator("#left-out .pill", has_text="첫째 단계").click()
    assert editor.listed() == [(2.0, 3.0, "첫째 단계")]
    page.locator("#lanes .pill").click()
    assert len(editor.listed()) == 6


def test_a_held_key_and_a_double_click_act_once(editor, page):
    page.keyboard.down("c")
    page.keyboard.down("c")
    page.keyboard.up("c")
    page.locator("[data-command=strike]").dblclick()
    assert (len(editor.listed()), page.locator("#cues .checked").count()) == (5, 1)


def test_frames_are_stepped_in_mpeg_2(open_page, archive, expect):
    page = open_page(archive.db)
    page.goto(f"{page.url}?view=edit&file=2")
    editor = Editor(page, expect)
    editor.press("ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowLeft", "i")
    assert editor.listed()[0] == (5.92, 8.0, "횡단보도 정지선")
    picture = page.request.get(page.locator("#exact-frame").evaluate("image => image.src")).body()
    assert number_of(np.array(Image.open(io.BytesIO(picture)))) == 148
