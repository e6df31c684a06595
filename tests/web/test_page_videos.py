"""Dropping videos on the page of `jamak edit`, and following their queue. The reader is the fake one."""

import json
import re

import pytest
from support.fake_reader import use_fake_reader

from jamak.index.database import opened
from jamak.options import ReadOptions
from jamak.web.receiving import Intake
from jamak.web.uploads import Uploads

pytestmark = pytest.mark.browser

DROP = """(videos) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of Object.entries(videos)) dataTransfer.items.add(new File([content], name));
    return !document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def page(open_page, tmp_path, monkeypatch, expect):
    use_fake_reader(monkeypatch, tmp_path)
    db = str(tmp_path / "own.db")
    with opened(db, create=True):
        pass
    page = open_page(db, intake=Intake(db, ReadOptions(), pytest.fail))
    page.locator("#edit-tab").click()
    expect(page.locator("#drop-zone")).to_be_visible()
    return page


def video(*texts, **behaviour):
    return json.dumps({"texts": texts, **behaviour})


def test_the_queue_outlasts_a_reload_and_each_video_fails_or_goes_alone(page, expect):
    videos = {"slow.mp4": video("끝없음", gate="never"), "bad.mp4": video(does="fail"), "good.mp4": video("읽은 줄")}
    assert page.evaluate(DROP, videos), "the browser would have left the page for the video"
    slow, bad, good = (page.locator(".video-row", has_text=name) for name in videos)
    expect(good).to_have_attribute("data-state", "waiting")
    page.reload()
    expect(slow).to_contain_text(re.compile(r"읽는 중 · \d+%"))
    slow.get_by_role("button", name="취소").click()
    expect(slow).to_contain_text("취소함")
    expect(bad).to_contain_text("영상이나 그림이 아니거나")
    expect(good.get_by_role("link", name="자막 편집")).to_have_attribute("href", "?view=edit&file=3")
    expect(page.locator("#totals")).to_contain_text("자막 1줄")

    room = page.locator("#room").text_content()
    good.get_by_role("button", name="지우기").dblclick(delay=100)
    good.get_by_role("button", name="사본 지우기").click()
    expect(good).to_have_count(0)
    expect(page.locator("#room")).not_to_have_text(room)


def test_a_lone_video_opens_itself_and_one_too_large_is_not_sent(page, expect, monkeypatch):
    monkeypatch.setattr(Uploads, "room", lambda self: 2000)
    page.reload()
    picker = page.locator("#picker")
    picker.set_input_files({"name": "large.mp4", "mimeType": "video/mp4", "buffer": bytes(3000)})
    expect(page.locator(".video-row")).to_contain_text("3 kB라서 올릴 수 없습니다")
    picker.set_input_files({"name": "한글 #1.mp4", "mimeType": "video/mp4", "buffer": video("읽은 줄").encode()})
    expect(page).to_have_url(re.compile("view=edit&file=1"))
    page.go_back()
    expect(page.locator(".video-row > .name")).to_have_text(["large.mp4", "한글 #1.mp4"])
