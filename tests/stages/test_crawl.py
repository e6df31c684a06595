import pytest
from support.clips import Burn
from support.films import film_of, place, tracked

from jamak.stages.crawl import Crawl

NEWS = "남부 지방에 밤새 많은 눈이 내려 산간 도로 곳곳이 막혔습니다"


def test_its_speed_is_measured():
    burn = Burn(NEWS, size=20, crawl=150)
    assert Crawl.of(film_of([burn], 2.4), place(burn, 48 / 25), 48).speed == pytest.approx(150, rel=0.05)


@pytest.mark.parametrize("move", [(0, 0), (0, -40)], ids=["still", "rolling"])
def test_what_does_not_move_sideways_is_no_crawl(move):
    burn = Burn(NEWS[:14], at=(0.5, 0.9), size=20, move=move)
    assert Crawl.of(film_of([burn], 0.8), place(burn, 9 / 25), 9) is None


def test_each_item_is_stitched_whole_though_it_is_wider_than_the_picture():
    first, second = Burn(NEWS, size=20, crawl=150), Burn("항공편은 정상 운항", 4.1, size=20, crawl=150)
    items = [piece for piece in tracked(film_of([first, second], 6), {1.9: [first]}) if piece.stays[0].crawls]
    short = place(Burn(second.text, size=20), 0).width
    assert [item.stays[0].start for item in items] == pytest.approx([0, 4.1], abs=0.3)
    assert items[0].line.width > 480
    assert items[1].line.width == pytest.approx(short, rel=0.06)
