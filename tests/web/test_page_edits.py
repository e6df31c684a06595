"""No edit is lost in the review or under the player: not to another tab, a slow save, a double click or a stray key."""

import pytest
from support.fake_reader import wait_for
from support.indexes import line, put_real, texts

from jamak import Reading

pytestmark = pytest.mark.browser

MISREAD = "김칠수 기자"


@pytest.fixture
def row(page, visit, expect):
    """The review's first row, whose field has the focus."""
    visit("?view=review")
    expect(page.locator(".doubt input").first).to_be_focused()
    return page.locator(".doubt").first


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def correct(page, text, expect):
    row = page.locator(".doubt").first
    row.locator("input").fill(text)
    row.locator("input").press("Enter")
    expect(row.locator(".state")).to_have_text("저장됨")


def held_saves(page):
    """Saves wait in this list until the test lets them go on."""
    held = []
    page.route("**/correction", lambda route: held.append(route))
    return held


def release(page, held):
    wait_for(lambda: page.evaluate("true") and held)  # Playwright hears of a request only during a call
    held.pop(0).continue_()


def deaf_tab(page):
    """A tab that hears nothing of the others, like one in a colleague's browser."""
    other = page.context.new_page()
    other.add_init_script("window.BroadcastChannel = class { postMessage() {} }")
    other.goto(page.url)
    other.locator(".doubt input").first.wait_for()
    other.wait_for_load_state("networkidle")
    return other


def test_another_tab_shows_a_correction_and_keeps_its_own_draft(page, row, tab, expect, archive):
    other = tab()
    field = other.locator(".doubt input").first
    expect(field).to_have_value(MISREAD)
    correct(page, "김철수 기자", expect)
    expect(field).to_have_value("김철수 기자")

    field.fill("김철수 특파원")
    correct(page, "김철수 앵커", expect)
    expect(other.locator(".conflict")).to_contain_text("“김철수 앵커”")
    field.press("Enter")
    expect(field).to_have_value("김철수 특파원")
    assert texts(archive.search("김철수")) == ["김철수 앵커"]
    press(other, "내 글로 저장")
    expect(row.locator("input")).to_have_value("김철수 특파원")


def test_an_older_tab_is_told_and_overwrites_nothing(page, row, expect, archive):
    older = deaf_tab(page)
    correct(page, "김철수 기자", expect)
    field = older.locator(".doubt input").first
    field.press("Enter")
    expect(older.locator(".conflict")).to_contain_text("“김철수 기자”")
    expect(field).to_have_value(MISREAD)
    press(older, "고친 글 그대로 두기")
    expect(field).to_have_value("김철수 기자")

    older.wait_for_load_state("networkidle")
    correct(page, "김철수 앵커", expect)
    press(older.locator(".doubt").first, "되돌리기")
    expect(older.locator(".doubt .state").first).to_contain_text("아무것도 바꾸지 않았습니다")
    expect(field).to_have_value("김철수 앵커")
    assert texts(archive.search("김철수")) == ["김철수 앵커"]


def test_a_copys_row_follows_its_twin(page, visit, expect, archive, footage, tmp_path):
    for name in ("first.mp4", "second.mp4"):
        path = tmp_path / name
        path.write_bytes((footage / "news.mp4").read_bytes() + bytes(800))
        put_real(archive.db, Reading(str(path), 192, 96, 8.0, (), (line("쌍둥이 자믹", confidence=0.1),)))
    visit("?view=review")
    twin = page.locator(".doubt input").nth(1)
    expect(twin).to_have_value("쌍둥이 자믹")
    correct(page, "쌍둥이 자막", expect)
    twin.press("Enter")
    expect(page.locator(".doubt").nth(1)).to_contain_text("자믹”")  # as read, or in a conflict
    assert texts(archive.search("쌍둥이")) == ["쌍둥이 자막"] * 2


def test_a_double_click_saves_once_and_undo_goes_one_step(page, row, expect, archive):
    row.locator("input").fill("김철수 기자")
    row.get_by_role("button", name="저장").dblclick(delay=150)
    expect(row.locator(".state")).to_have_text("저장됨")
    row.locator("select").select_option("name")
    expect(row.locator(".before")).to_contain_text(MISREAD)
    wait_for(lambda: archive.search("김철수", kinds="name"))
    expect(row.locator(".state")).to_have_text("저장됨")
    row.get_by_role("button", name="되돌리기").dblclick(delay=150)
    expect(row.locator("select")).not_to_have_value("name")
    expect(row.locator("input")).to_have_value("김철수 기자")
    assert texts(archive.search("김철수")) == ["김철수 기자"]


def test_what_is_typed_during_a_slow_save_stays_in_its_row(page, row, expect, archive):
    held = held_saves(page)
    row.locator("input").fill("김철수")
    page.keyboard.type("\n 기")
    release(page, held)
    expect(row.locator(".state")).to_have_text("저장 안 됨")
    page.keyboard.type("자\n님\n")  # two more saves, the second behind the first
    expect(row.locator("input")).to_have_value("김철수 기자님")
    release(page, held)
    release(page, held)
    expect(page.locator(".doubt input").nth(1)).to_be_focused()
    assert texts(archive.search("김철수")) == ["김철수 기자님"]


def test_a_save_that_fails_keeps_the_text(page, row, expect, archive):
    page.route("**/correction", lambda route: route.abort(), times=1)
    row.locator("input").fill("김철수 기자")
    page.keyboard.press("Enter")
    expect(row.locator(".state")).to_contain_text("연결할 수 없습니다")
    page.keyboard.press("Enter")
    expect(row.locator(".state")).to_have_text("저장됨")
    assert texts(archive.search("김철수")) == ["김철수 기자"]


def test_a_draft_outlasts_another_line_esc_the_language_and_a_reload(page, visit, expect):
    visit("?q=김칠수")
    page.locator(".hit").click()
    field = page.locator("#editor input")
    field.fill("김철수 기자")
    page.locator("#transcript .line", has_text="담화").click()
    expect(field).to_have_value("대통령 담화")
    expect(page.locator("#transcript .line", has_text=MISREAD)).to_contain_text("저장 안 됨")
    page.keyboard.press("Escape")
    press(page, "English")
    press(page, "Review")
    expect(page.locator(".doubt input").first).to_have_value("김철수 기자")
    page.reload()
    expect(page.locator(".doubt input").first).to_have_value("김철수 기자")
    press(page, "Discard")
    expect(page.locator(".doubt input").first).to_have_value(MISREAD)


def test_a_held_enter_confirms_one_line_and_half_a_syllable_none(page, row, expect):
    saves = []
    page.on("request", lambda sent: sent.method == "PUT" and saves.append(sent.post_data_json["text"]))
    keys = page.context.new_cdp_session(page)
    keys.send("Input.imeSetComposition", {"text": "ㄴ", "selectionStart": 1, "selectionEnd": 1})
    page.keyboard.press("Enter")
    keys.send("Input.insertText", {"text": "님"})
    typed = row.locator("input").input_value()
    page.keyboard.down("Enter")
    expect(page.locator(".doubt input").nth(1)).to_be_focused()
    for _ in range(3):
        page.keyboard.down("Enter")
    expect(page.locator(".doubt .state").nth(1)).to_be_empty()
    assert saves == [typed]
    assert "님" in typed


def test_spaces_and_a_text_too_long_are_refused_in_words(page, row, expect, archive):
    for text, words in (("   ", "‘글자 아님’을 누르세요"), ("가" * 1001, "1,001자입니다")):
        row.locator("input").fill(text)
        page.keyboard.press("Enter")
        expect(row.locator(".state")).to_contain_text(words)
        expect(row.locator("input")).to_have_value(text)
    assert texts(archive.search("김칠수")) == [MISREAD]


def test_a_doubtful_line_that_is_called_a_subtitle_is_in_the_srt(page, visit, expect, archive, footage):
    doubtful = line("ㅇ호", 1, "scene", confidence=0.05, seconds=0.2)
    put_real(archive.db, Reading(str(footage / "news.mp4"), 192, 96, 8.0, (), (doubtful,)))
    visit("?q=ㅇ호")
    page.locator(".hit").click()
    page.locator("#editor select").select_option("subtitle")
    expect(page.locator("#editor .state")).to_have_text("저장됨")
    with page.expect_download() as download:
        page.locator("#subtitles").click()
    assert "ㅇ호" in download.value.path().read_text("utf-8")


def test_enter_goes_on_past_the_end_of_a_page(page, visit, expect, archive, footage):
    lines = tuple(line(f"{n}번째 줄", n / 4, confidence=n / 200) for n in range(1, 23))
    put_real(archive.db, Reading(str(footage / "news.mp4"), 192, 96, 8.0, (), lines))
    page.route("**/api/captions/*/picture*", lambda route: route.abort())
    visit("?view=review")
    fields = page.locator(".doubt input")
    fields.nth(19).press("Enter")
    expect(fields.nth(20)).to_be_focused()
    expect(fields.nth(20)).to_have_value("21번째 줄")
