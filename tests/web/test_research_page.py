"""Counting, citing, exporting and browsing in a browser."""

import csv
import re

import av
import pytest
from support.indexes import line, put, put_lines, put_real

from jamak import Reading
from jamak.archive import folders, sidecars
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
        folders.remember(db, ["/tv/disk"], folders.FolderOptions())
        folders.note_done(db, ["/tv/disk"])
        folders.note_walk(db, "/tv/disk", False, "it holds no videos now")
    page.reload()
    expect(page.locator(".day")).to_have_text(["2020-01-07 (화)", "2019-04-13 (토)", "2019-04-12 (금)", "날짜 없음"])
    expect(page.locator(".trouble")).to_have_text("실패빈 파일입니다")
    gone = re.compile(r"/tv/disk .*디스크를 연결하세요.* 마지막 색인 \d{4}-")
    expect(page.locator(".caveat")).to_contain_text(["/tv/locked (읽을 권한이 없습니다)", gone])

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


def test_a_count_says_what_it_holds_and_what_it_left_out(page, visit, expect, archive):
    for name, text in (("KBS_20180101_뉴스", "이주민 대책"), ("KBS_20180101_뉴스 사본", "이주민 대책")):
        put(archive.db, Reading(f"/tv/{name}.mp4", 192, 96, 60.0, (), (line(text),)), digest="one video")
    put_lines(archive.db, "/tv/MBC_20180301_뉴스.mp4", line("북한이 주적"), line("해외 이주 증가", 90))
    put_lines(archive.db, "/tv/tape.mp4", line("이주"))
    count, caveat = page.locator("#count"), page.locator(".caveat")
    visit("?q=이주&until=2018")
    expect(count).to_contain_text("4회")
    expect(caveat).to_contain_text(re.compile("날짜 없음 1개.*1개는 다른 파일의 사본.*1회는 띄어쓰기를 건너서"))
    page.get_by_role("button", name="찾은 낱말 보기").click()
    expect(page.locator("#legend .key")).to_have_count(3)
    expect(page.locator("#legend .key").first).to_have_text("이주민")
    page.get_by_label("나누는 기준").select_option("channel")
    expect(page.locator("#legend .key")).to_have_text(["KBS", "MBC"])
    page.get_by_role("button", name="한 번만 세기").click()
    expect(count).to_contain_text("3회")
    page.get_by_label("낱말 첫머리만").check()
    expect(count).to_contain_text("2회")
    page.get_by_label("뺄 말").fill("대책, 감소")
    expect(page.locator(".hit .text")).to_have_text(["해외 이주 증가"])
    assert len(downloaded(page, page.locator("#export")).path().read_text("utf-8-sig").splitlines()) == 2


def test_an_old_tape_is_dated_and_counted_by_its_year(page, visit, expect):
    visit("?q=부산&channel=MBC")
    page.locator(".hit").click()
    page.locator("#details").click()
    expect(page.locator("#details-form label").first).to_contain_text("파일 이름에서")
    page.locator("#details-form [name=aired]").fill("1987")
    page.keyboard.press("Enter")
    expect(page.locator("#details")).to_contain_text("1987 · MBC")
    visit("?q=부산")
    page.get_by_role("button", name="1987 부산: 1회").click()
    expect(page.locator(".hit .broadcast")).to_have_text(["1987 · MBC · 뉴스데스크"])
    expect(page.locator("#chart-note")).to_contain_text("자세하지 않은 파일의 1회")
    page.reload()  # the focus has left the chart
    expect(page.locator("#chart-note")).to_contain_text("자세하지 않은 파일의 1회")


def test_a_line_of_a_subtitle_file_says_so_and_has_its_own_transcript(page, visit, expect, archive, footage, tmp_path):
    video = tmp_path / "drama.mp4"
    video.write_bytes((footage / "news.mp4").read_bytes() + bytes(80))
    put_real(archive.db, Reading(str(video), 192, 96, 8.0, (), (line("화면의 겨울"),)))
    video.with_suffix(".srt").write_text("1\n00:00:04,000 --> 00:00:06,000\n파일의 겨울\n", encoding="cp949")
    with opened(archive.db) as db:
        sidecars.refresh(db, [str(video)], [str(video.with_suffix(".srt"))], pytest.fail, lambda: None)
    visit("?q=겨울&origin=sidecar")
    expect(page.locator("#hits .tag")).to_have_text(["자막 파일"])
    page.locator(".hit").click()
    expect(page.locator("#transcript .chosen span")).to_have_text("파일의 겨울")
    expect(page.locator("#editor")).to_contain_text("고칠 수 없습니다")
    page.get_by_label("어느 글을 볼지").select_option("picture")
    expect(page.locator("#editor input")).to_have_value("화면의 겨울")


@pytest.mark.parametrize("page", [("--read-only",)], indirect=True)
def test_a_read_only_server_offers_no_correction(page, visit, expect):
    visit("?q=3번째")
    expect(page.locator("#read-only")).to_have_text("읽기 전용")
    expect(page.locator("nav button")).to_have_text(["검색", "인물"])
    page.locator(".hit").click()
    expect(page.locator("#file-tools > :is(a, button)")).to_have_text(["인용 복사", "자막 파일 (SRT)", "구간 저장"])
    expect(page.locator("#player :is(form, button#details)")).to_have_count(0)
