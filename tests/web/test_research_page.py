"""Counting, citing, exporting and browsing in a browser."""

import csv
import re

import av
import pytest

from jamak.index import store
from jamak.index.database import opened

pytestmark = pytest.mark.browser

DATED = True


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value


def test_a_click_on_the_chart_narrows_the_search_and_the_export(page, expect):
    page.locator("#query").fill("서울")
    expect(page.locator("#count")).to_have_text("6건 · 파일 3개에서 3회 언급")
    expect(page.locator(".hit .text")).to_have_text(
        ["서울에 1번째 눈", "서울에 2번째 눈", "서울에 3번째 눈", "서울방송"]
    )
    expect(page.locator("#plot .column")).to_have_count(10)  # with the months between, which hold no video
    page.get_by_role("button", name="2019-04 서울: 2회").click()
    expect(page.locator("#count")).to_have_text("4건 · 파일 2개에서 2회 언급")
    expect(page).to_have_url(re.compile("since=2019-04-01&until=2019-04-30"))
    expect(page.locator("#plot .tick")).to_have_text(["2019-04-12", "2019-04-13"])

    saved = downloaded(page, page.locator("#export"))
    assert (saved.suggested_filename, saved.path().read_bytes()[:3]) == ("서울.csv", b"\xef\xbb\xbf")
    rows = csv.DictReader(saved.path().read_text("utf-8-sig").splitlines())
    assert [row["channel"] for row in rows] == ["KBS", "MBC"] * 2

    page.go_back()
    page.get_by_role("button", name="같은 글 2건 더").click()
    expect(page.locator(".hit .text")).to_have_text(["서울방송"] * 3)
    page.get_by_label("묶는 기준").select_option("channel")
    page.get_by_label("목록으로").check()
    page.locator('#plot [data-group="MBC"]').click()
    expect(page.locator(".compact .broadcast")).to_have_text(["2019-04-13 · MBC · 뉴스데스크"])
    page.get_by_label("시작일").fill("2020-01-01")
    expect(page.locator("#notice-text")).to_have_text("이 조건에 맞는 파일이 없습니다.")
    page.get_by_label("종료일").fill("2019-01-01")
    expect(page.locator("#notice-text")).to_have_text("시작일이 종료일보다 늦습니다")


def test_a_reload_and_a_citations_link_come_back_to_the_moment(page, expect, archive):
    page.locator("#query").fill("많이 미끄럽")
    page.locator(".hit").click()
    expect(page.locator("#transcript .chosen span")).to_have_text(["길이 많이", "미끄럽습니다"])
    expect(page.locator("#editor input")).to_have_value("길이 많이")
    page.get_by_role("button", name="인용 복사").click()
    expect(page.locator("#cite")).to_have_text("복사됨")
    citation, _, link = page.evaluate("navigator.clipboard.readText()").rpartition(" ")
    assert citation == archive.search("많이 미끄럽")[0].citation

    page.locator("#transcript .line", has_text="부산은 맑음").click()
    page.reload()
    expect(page.locator("#clock")).to_have_text("0:00:05 / 0:00:08")
    expect(page.locator("#transcript .chosen span")).to_have_text("부산은 맑음")
    page.keyboard.press("Escape")
    expect(page).to_have_url(re.compile(r"\?q=[^&]+$"))

    page.goto(link)
    expect(page.locator("#player-name")).to_have_text("KBS_20190412_2100_뉴스9.mp4")
    expect(page.locator("video")).to_have_js_property("readyState", 4)
    assert page.locator("video").evaluate("(video) => video.currentTime") == pytest.approx(2, abs=0.04)


def test_from_the_home_page_to_a_rundown_its_downloads_and_its_date(page, expect, archive):
    with opened(archive.db) as db:
        store.fail(db, "/tv/broken.ts", "the file is empty")
        store.note_unreadable(db, [], {"/tv/locked": "permission denied"})
    page.reload()
    expect(page.locator(".day")).to_have_text(["2020-01-07 (화)", "2019-04-13 (토)", "2019-04-12 (금)", "날짜 없음"])
    expect(page.locator(".trouble")).to_have_text("실패빈 파일입니다")
    expect(page.locator(".caveat")).to_contain_text("/tv/locked (읽을 권한이 없습니다)")

    page.locator(".file", has_text="뉴스데스크").click()
    expect(page.locator(".story .words")).to_have_text(["0:00:01서울에 2번째 눈홍길동", "0:00:05부산은 맑음"])
    expect(page.locator(".story img").first).to_have_js_property("naturalWidth", 192)
    assert "부산은 맑음" in downloaded(page, page.locator("#subtitles")).path().read_text("utf-8")
    page.locator(".story").last.click()
    page.get_by_role("button", name="구간 저장").click()
    with av.open(str(downloaded(page, page.locator("#clip-form button")).path())) as clip:
        assert clip.duration / av.time_base == pytest.approx(5, abs=0.1)

    page.locator("#details").click()
    page.locator("#details-form [name=aired]").fill("2021년 3월 5일")
    page.keyboard.press("Enter")
    expect(page.locator("#details")).to_contain_text("2021-03-05 · MBC")
    page.keyboard.press("Escape")
    expect(page.locator(".day").first).to_have_text("2021-03-05 (금)")


def test_people_lead_to_what_they_said(page, expect):
    page.set_viewport_size({"width": 360, "height": 640})
    page.get_by_role("button", name="인물").click()
    page.locator(".person", has_text="교통과장").click()
    expect(page.locator(".moment .said")).to_have_text(["“길이 많이 미끄럽습니다”"] * 3)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator(".moment").first.click()
    expect(page.locator("#transcript .chosen span")).to_have_text("홍길동")
