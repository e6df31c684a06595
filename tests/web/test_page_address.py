"""The page is a function of the address and the server's data: fields, counts, charts and lists never disagree."""

import re

import pytest
from support.indexes import line, put_lines

from jamak.index import store
from jamak.index.database import opened

pytestmark = pytest.mark.browser

DATED = True


def test_a_correction_shows_in_the_person_the_rundown_the_hit_and_the_citation(page, visit, expect):
    def correct(old, new):
        page.locator("#transcript .line", has_text=old).click()
        page.locator("#editor input").fill(new)
        page.keyboard.press("Enter")
        expect(page.locator("#editor .state")).to_have_text("저장됨")

    visit("?q=많이+미끄럽&channel=MBC")
    page.locator(".hit").click()
    correct("부산은 맑음", "부산은 흐림")
    expect(page.locator(".story b").last).to_have_text("부산은 흐림")
    correct("길이 많이", "눈길이 많이")
    expect(page.locator(".hit .text")).to_have_text("눈길이 많이 미끄럽습니다")
    page.locator("#cite").click()
    expect(page.locator("#cite")).to_have_text("복사됨")
    assert page.evaluate("navigator.clipboard.readText()").startswith("“눈길이 많이 미끄럽습니다” MBC")

    visit("?view=people&person=홍길동&channel=MBC")
    page.locator(".moment").click()
    correct("교통과장", "도로과장")
    expect(page.locator(".moment .words")).to_contain_text("홍길동 도로과장")


def test_back_takes_away_one_filter_at_a_time(page, expect):
    count, query = page.locator("#count"), page.locator("#query")
    query.press_sequentially("서울", delay=250)
    page.get_by_label("채널", exact=True).select_option("KBS")
    page.get_by_label("시작일").press_sequentially("2020-01-01")
    expect(count).to_contain_text("파일 1개")
    page.go_back()
    expect(page.get_by_label("시작일")).to_have_value("")
    expect(count).to_contain_text("파일 2개")
    page.go_back()
    expect(page.get_by_label("채널", exact=True)).to_have_value("")
    expect(count).to_contain_text("파일 3개")
    page.go_back()
    expect(query).to_have_value("")
    expect(page.locator(".file")).to_have_count(3)


def test_a_date_field_shows_the_filter_in_force(page, visit, expect):
    visit("?since=2019&until=2019-04")
    expect(page.get_by_label("시작일")).to_have_value("2019")
    expect(page.locator(".file")).to_have_count(2)
    until = page.get_by_label("종료일")
    until.press("End")
    for _ in "2019-04":
        until.press("Backspace")
    expect(page.locator(".file")).to_have_count(3)
    until.fill("2019. 4. 12.")
    until.press("Enter")
    expect(page.locator(".file")).to_have_count(1)


def test_a_bar_leads_to_its_own_hits(page, visit, expect):
    visit("?q=번째&vs=부산")
    page.get_by_role("button", name="2020-01 부산: 1회").click()
    expect(page.locator(".hit .text")).to_have_text(["부산은 맑음"])
    expect(page.get_by_label("비교할 말")).to_have_value("번째")

    visit("?q=서울")
    page.get_by_role("button", name="같은 글 2건 더").click()
    page.get_by_role("button", name="2019-04 서울: 2건").click()
    expect(page.locator(".hit .text")).to_have_text(["서울방송"] * 2)
    visit("?q=서울&same=서울에+3번째+눈")
    expect(page.locator("#plot .bar:enabled")).to_have_count(1)


def test_a_term_may_hold_a_comma_or_be_only_in_undated_files(page, visit, expect, archive):
    put_lines(archive.db, "/tv/tape.mp4", line("책 2,400권"))
    visit("?q=서울&vs=2,400,부산, 제주")
    expect(page.locator("#legend .key")).to_have_text(["서울", "2,400", "부산", "제주"])
    expect(page.locator("#chart-note p")).to_have_text(
        [re.compile("“2,400”: 날짜가 없.*1회"), re.compile("제주.*없습니다")]
    )


def test_an_error_leaves_no_old_total(page, visit, expect):
    visit("?q=서울&since=2020")
    expect(page.locator("#count")).to_contain_text("파일 1개")
    page.get_by_label("종료일").fill("2019")
    expect(page.locator("#notice-text")).to_have_text("시작일이 종료일보다 늦습니다")
    expect(page.locator("#count")).to_be_empty()
    expect(page.locator("#chart")).to_be_hidden()
    page.get_by_role("button", name="English").click()
    expect(page.locator("#notice-text")).to_contain_text("The first date is later than the last")

    page.route("**/api/**", lambda route: route.abort())
    page.get_by_role("button", name="Clear filters").click()
    expect(page.locator("#notice-text")).to_contain_text("No answer from the server")
    expect(page.locator("#count")).to_be_empty()
    page.unroute("**/api/**")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#count")).to_have_text("6 hits · 3 mentions in 3 files")


def test_the_home_pages_count_chart_and_list_agree(page, visit, expect, archive):
    put_lines(archive.db, "/tv/SBS_20210301_뉴스.mp4", line("날씨", kind="graphic"))
    with opened(archive.db) as db:
        store.fail(db, "/tv/broken.ts", "the file is empty")
    visit("./")
    expect(page.locator("#count")).to_have_text("파일 5개")
    page.get_by_label("종류").select_option("graphic")
    expect(page.locator("#count")).to_have_text("파일 1개")
    expect(page.locator(".file .channel")).to_have_text(["SBS"])
    expect(page.locator("#plot .column")).to_have_count(1)
    page.go_back()
    page.get_by_label("실패 1개").check()
    expect(page.locator(".file .path")).to_have_text(["broken.ts"])
    expect(page.locator("#count")).to_have_text("파일 1개")
    expect(page.locator("#chart")).to_be_hidden()


def test_no_hits_offers_only_what_would_help(page, visit, expect, archive):
    put_lines(archive.db, "/tv/tape.mp4", line("옛날 테이프"))
    for address, way in (
        ("?q=부산&kind=name&channel=KBS", "‘이름’ 조건 빼기"),
        ("?q=맑음+부산은&match=phrase", "낱말 순서 상관없이 찾기"),
        ('?q="부산은 맑음"', "따옴표 빼고 찾기"),
        ("?q=테이프&since=2019", "날짜 조건 빼기"),
    ):
        visit(address)
        expect(page.locator("#ways-out")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#ways-out button").first).to_have_text(way)
        expect(page.locator("#ways-out")).not_to_contain_text("KBS")
    expect(page.locator(".caveat")).to_contain_text("날짜 없음 1개")
    page.locator("#ways-out button").first.click()
    expect(page.locator(".hit .text")).to_have_text(["옛날 테이프"])


def test_a_phone_names_the_filters_in_force_and_has_bars_for_a_finger(page, visit, expect, archive):
    put_lines(archive.db, "/tv/KBS_20150301_뉴스.mp4", line("서울의 봄", kind="headline"))
    page.set_viewport_size({"width": 360, "height": 640})
    visit("?q=서울&channel=KBS&since=2015&kind=headline&by=month")
    expect(page.locator(".in-force:visible .name")).to_have_text(["KBS", "2015부터", "제목"])
    assert page.locator("#plot .bar").first.bounding_box()["width"] >= 24
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator(".in-force", has_text="KBS").click()
    expect(page.locator(".hit")).to_have_count(4)


def test_a_filter_that_has_no_field_is_named(page, visit, expect):
    visit("?q=서울&role=persistent&channel=KBS&channel=MBC&repeats=true&compact=true")
    expect(page.locator(".compact .text")).to_have_text(["서울방송"] * 3)
    expect(page.locator(".in-force:visible .name")).to_have_text(["역할: persistent", "KBS", "MBC"])
