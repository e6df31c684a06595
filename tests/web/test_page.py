"""Searching, playing and reviewing in a browser."""

import re

import pytest
from support.fake_reader import wait_for
from support.indexes import texts
from support.names import MARKUP_NAME

pytestmark = pytest.mark.browser

FRAME_NUMBER = """(video) => {
    const pen = new OffscreenCanvas(192, 96).getContext("2d");
    pen.drawImage(video, 0, 0, 192, 96);
    const isWhite = (bit) => pen.getImageData(16 * bit + 8, 24, 1, 1).data[1] > 128;
    return [...Array(12).keys()].reduce((sum, bit) => sum + (isWhite(bit) << bit), 0);
}"""


def player_time(page):
    return page.locator("video").evaluate("(video) => video.currentTime")


def assert_shows_frame(page, number):
    """A frame is painted a little after the player says that it is ready, so this waits for it."""
    wait_for(lambda: page.locator("video").evaluate(FRAME_NUMBER) == number, seconds=60)


@pytest.mark.parametrize("page", [(), ("--token", "a-token-for-tests")], indirect=True, ids=["open", "with a token"])
def test_type_click_and_play(page, expect):
    page.keyboard.type("ㄷㅌㄹ")
    expect(page.locator(".hit mark")).to_have_text(["대통령"])  # a list waits out the hits for the first letter
    picture = page.locator(".hit img")
    expect(picture).to_have_js_property("naturalWidth", 192)
    frame, box = picture.bounding_box(), page.locator(".hit .box").bounding_box()
    assert (box["x"] - frame["x"]) / frame["width"] == pytest.approx(16 / 192, abs=0.01)
    assert box["height"] / frame["height"] == pytest.approx(32 / 96, abs=0.01)

    page.locator(".hit").click()
    expect(page.locator("#transcript .line span")).to_have_text(["서울에서 첫눈", "대통령 담화", "김칠수 기자"])
    expect(page.locator("#transcript .shot")).to_have_count(2)
    assert_shows_frame(page, 100)
    assert player_time(page) == pytest.approx(4, abs=0.04)
    expect(page.locator("video")).to_have_attribute("data-played", "yes")
    page.get_by_role("button", name="서울에서 첫눈").click()
    assert_shows_frame(page, 25)
    timeline = page.locator("#timeline").bounding_box()
    page.mouse.click(timeline["x"] + timeline["width"] / 4, timeline["y"] + 5)
    assert player_time(page) == pytest.approx(2, abs=0.1)
    page.keyboard.press("ArrowRight")
    assert player_time(page) == pytest.approx(7, abs=0.1)
    page.locator("#editor input").click()
    page.keyboard.press("End")
    page.keyboard.type(" 소식\n")
    expect(page.locator("#transcript .chosen")).to_contain_text("서울에서 첫눈 소식")

    page.go_back()
    expect(page.locator("#player")).to_be_hidden()
    page.reload()
    expect(page.locator(".hit")).to_have_count(1)


def test_an_mpeg2_stream_plays_through_clips(page, expect):
    page.keyboard.type("횡단 보도")
    expect(page.locator(".hit mark")).to_have_text(["횡단보도"])
    page.locator(".hit").click()
    expect(page.locator("#clock")).to_have_text("0:00:06 / 0:00:24")
    assert_shows_frame(page, 150)
    page.locator("video").evaluate("(video) => { window.keepPlaying = true; video.currentTime = 14.8; video.play() }")
    expect(page.locator("video")).to_have_attribute("src", re.compile(r"start=21\.000"))
    expect(page.locator("#transcript .showing")).to_contain_text("마지막 소식")


def test_a_file_that_this_browser_refuses_falls_back_to_a_clip(page, expect):
    page.route("**/media", lambda route: route.fulfill(body="not a video", content_type="video/mp4"))
    page.locator("#query").fill("담화")
    page.locator(".hit").click()
    expect(page.locator("#clip-note")).to_be_visible()
    assert_shows_frame(page, 100)


def test_review(page, expect, archive):
    page.get_by_role("button", name="검토", exact=True).click()
    lines = page.locator(".doubt input")
    expect(lines.first).to_have_value("김칠수 기자")
    lines.first.fill("김철수 기자")
    page.keyboard.press("Enter")
    expect(lines.nth(1)).to_be_focused()
    page.locator(".doubt").nth(1).get_by_role("button", name="글자 아님").click()
    expect(lines.nth(2)).to_be_focused()
    assert (texts(archive.search("김철수")), archive.search("횡단")) == (["김철수 기자"], [])
    page.get_by_role("button", name="고친 자막").click()
    page.reload()
    expect(page.locator(".doubt .before")).to_have_text(
        ["처음 읽은 것: “횡단보도 정지선”", "처음 읽은 것: “김칠수 기자”"]
    )
    page.locator(".doubt").first.get_by_role("button", name="되돌리기").click()
    expect(lines.first).to_have_value("횡단보도 정지선")
    page.locator(".doubt select").first.select_option("scene")
    wait_for(lambda: archive.search("횡단", kinds="scene"))


def test_captions_and_names_stay_text_in_either_language_and_a_narrow_window(page, expect):
    page.set_viewport_size({"width": 360, "height": 640})
    page.locator("#query").fill("<scrept>")
    expect(page.locator("#notice-text")).to_have_text("찾은 자막이 없습니다.")
    page.get_by_role("button", name="English").click()
    page.get_by_role("button", name="Try near matches").click()
    expect(page.locator(".hit .text")).to_have_text("<b>굵게</b> & 𠮷 <script>alert(1)</script>")
    expect(page.locator(".hit mark").first).to_have_text("<script>")
    expect(page.locator(".hit .place .name")).to_have_text(MARKUP_NAME)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator(".hit").click()
    expect(page.locator("#still img")).to_have_js_property("naturalWidth", 192)
    expect(page.locator("#player-name")).to_have_text(MARKUP_NAME)
    assert page.locator("#player").evaluate("(dialog) => dialog.scrollWidth") <= 360
