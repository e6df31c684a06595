"""The player: its keys, its transcript, and what it cites and saves."""

import re

import pytest
from support.indexes import line, put_real

from jamak import Reading, Shot

pytestmark = pytest.mark.browser

PHONE = {"width": 360, "height": 640}


def play_on_to(page, seconds):
    page.locator("video").evaluate("(video, seconds) => { video.currentTime = seconds }", seconds)


@pytest.fixture
def bulletin(page, visit, expect, archive, footage):
    """An open file with sixteen stories, and more lines than fit."""
    lines = [line(f"{n}번 소식", n / 2, "headline", n, seconds=0.5) for n in range(16)]
    lines += [line(f"{n}번째 말", n / 10, "subtitle", 100 + n, row=1, seconds=0.1) for n in range(80)]
    lines.sort(key=lambda caption: caption.start)
    put_real(archive.db, Reading(str(footage / "news.mp4"), 192, 96, 8.0, (Shot(0.0, 8.0),), tuple(lines)))
    page.route("**/api/captions/*/picture*", lambda route: route.abort())
    visit("./")
    page.locator(".file", has_text="news.mp4").click()
    expect(page.locator("video")).to_have_js_property("readyState", 4)


@pytest.mark.parametrize("size", [{"width": 1280, "height": 720}, PHONE], ids=["wide", "phone"])
def test_the_transcript_follows_a_story_as_it_plays(page, expect, bulletin, size):
    page.set_viewport_size(size)
    page.locator(".story", has_text="7번 소식").click()
    expect(page.locator("#transcript .chosen")).to_be_in_viewport(ratio=0.9)
    play_on_to(page, 7.25)
    expect(page.locator("#transcript .showing", has_text="72번째 말")).to_be_in_viewport(ratio=0.9)
    expect(page.locator(".story", has_text="14번 소식")).to_be_in_viewport()
    expect(page.locator("video")).to_be_in_viewport(ratio=0.9)


def test_space_and_the_arrows_work_wherever_the_focus_is(page, expect, bulletin):
    button, clock = page.locator("#pause"), page.locator("#clock")
    page.locator(".story", has_text="4번 소식").first.click()
    expect(button).to_have_text("멈춤")
    play_on_to(page, 2.9)
    page.keyboard.press("Space")
    expect(button).to_have_text("재생")
    page.keyboard.press("ArrowRight")
    expect(clock).to_have_text("0:00:07 / 0:00:08")
    expect(button).to_have_text("재생")

    page.locator("video").click()
    expect(button).to_have_text("멈춤")
    page.keyboard.press("Space")
    expect(button).to_have_text("재생")
    page.locator("#mute").click()
    page.keyboard.press("Space")
    expect(button).to_have_text("멈춤")
    expect(page.locator("video")).to_have_js_property("muted", True)

    page.locator("#details").click()
    page.keyboard.type("2021-03-05\n")
    expect(page.locator("#details")).to_contain_text("2021-03-05")
    page.keyboard.press("ArrowLeft")
    expect(clock).to_have_text("0:00:02 / 0:00:08")
    page.locator("#editor input").press("Enter")
    expect(page.locator("#player")).to_be_focused()
    page.keyboard.press("ArrowRight")
    expect(clock).to_have_text("0:00:07 / 0:00:08")


def test_a_citation_and_a_clip_are_of_the_lines_now_on_screen(page, visit, expect):
    visit("?q=첫눈")
    page.locator(".hit").click()
    expect(page.locator("video")).to_have_js_property("readyState", 4)
    play_on_to(page, 6.5)
    page.locator("#cite").click()
    expect(page.locator("#cite")).to_have_text("복사됨")
    assert page.evaluate("navigator.clipboard.readText()").startswith("“김칠수 기자” 0:00:06 (news.mp4)")
    page.locator("#open-clip").click()
    expect(page.get_by_label("시작", exact=True)).to_have_value("0:00:04")

    page.get_by_label("끝", exact=True).fill("0:05:00")
    page.keyboard.press("Enter")
    expect(page.locator("#clip-form .state")).to_have_text("이 영상은 0:00:08에 끝납니다.")


def test_a_date_in_the_future_is_saved_only_after_a_word(page, visit, expect, archive):
    visit("?q=첫눈")
    page.locator(".hit").click()
    page.locator("#details").click()
    page.keyboard.type("2091-04-12\n")
    expect(page.locator("#details-form .state")).to_contain_text("아직 오지 않은 날짜입니다")
    assert archive.search("첫눈")[0].aired is None
    page.locator("#details-form [name=aired]").fill("1991-04-12")
    page.keyboard.press("Enter")
    expect(page.locator("#details")).to_contain_text("1991-04-12")


@pytest.mark.parametrize(("word", "route"), [("횡단", "**/clip?*"), ("담화", "**/media")])
def test_play_tries_again_after_the_connection_failed(page, visit, expect, word, route):
    visit(f"?q={word}")
    page.route(route, lambda request: request.abort())
    page.locator(".hit").click()
    expect(page.locator("#player-notice")).to_contain_text("연결이 끊겨")
    clock = page.locator("#clock").text_content()
    page.unroute(route)
    page.locator("#pause").click()
    expect(page.locator("video")).to_have_js_property("readyState", 4)
    expect(page.locator("#player-notice")).to_be_hidden()
    expect(page.locator("#clock")).to_have_text(clock)


def test_the_next_hit_is_found_after_a_correction_took_this_one_away(page, visit, expect):
    visit("?q=서울+담화+기자&match=any&sort=oldest")
    page.locator(".hit", has_text="담화").click()
    page.locator("#editor input").fill("대통령 연설")
    page.keyboard.press("Enter")
    expect(page.locator(".hit")).to_have_count(2)
    page.locator("#next").click()
    expect(page.locator("#editor input")).to_have_value("김칠수 기자")
    page.locator("#editor").get_by_role("button", name="글자 아님").click()
    expect(page.locator("#transcript .line")).to_have_count(2)
    page.locator("#editor").get_by_role("button", name="되돌리기").click()
    expect(page.locator("#transcript .line")).to_have_count(3)

    page.locator("#close").dblclick()
    expect(page).to_have_url(re.compile(r"sort=oldest$"))
    page.go_forward()
    expect(page.locator("#editor input")).to_have_value("김칠수 기자")


def test_a_link_to_a_line_that_is_gone_still_finds_its_moment(page, visit, expect):
    visit("?file=1&t=4.5&line=999")
    expect(page.locator("#transcript .chosen span")).to_have_text("대통령 담화")
    visit("?file=77")
    expect(page.locator("#player")).to_contain_text("색인에 없는 파일입니다")
