"""The editor's timeline by itself, over 3,000 cues in two hours."""

import pytest

pytestmark = pytest.mark.browser

MOUNT = """async () => {
    const { html, render } = await import("./static/core/view.js");
    const { Playback } = await import("./static/player/playback.js");
    const { Timeline } = await import("./static/edit/timeline/index.js");
    window.playback = new Playback({ file: 1, play: null, duration: 7200, shots: [] });
    const cue = (n) => ({ start: 2.4 * n + 1, end: 2.4 * n + 2.5, text: `${n}번 줄`, flags: n % 7 ? [] : ["short"] });
    const cues = Array.from({ length: 3000 }, (_, n) => cue(n));
    window.calls = [];
    const onSelect = (place) => calls.push(place);
    const onRetime = (...values) => calls.push(values);
    const props = { playback, cues, selected: new Set(), current: -1, onSelect, onRetime };
    const holder = Object.assign(document.createElement("div"), { id: "holder" });
    document.body.prepend(holder);
    render(html`<${Timeline} ...${props} />`, holder);
}"""
SCALE = 60  # pixels for a second


def press_and_move(page, place, pixels):
    box = place.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=2)


def test_cues_are_chosen_dragged_and_snapped(page, expect):
    page.evaluate(MOUNT)
    cue = page.locator(".span", has_text="1번 줄")  # from 3.4 to 4.9, between an end at 2.5 and a start at 5.8
    cue.click()
    for grip, seconds in (
        (cue.locator(".start"), -0.5),
        (cue.locator(".end"), 0.85),
        (cue, 0.3),
        (cue.locator(".end"), -3),
    ):
        page.evaluate("playback.seek(0)")
        press_and_move(page, grip, seconds * SCALE)
        page.mouse.up()
    press_and_move(page, cue, SCALE)
    page.keyboard.press("Escape")
    page.mouse.up()
    assert page.evaluate("calls") == [1, [1, 2.9, 4.9], [1, 3.4, 5.8], [1, 3.7, 5.2], [1, 3.4, 3.5]]


def test_only_what_is_in_view_is_drawn_and_the_view_follows_the_video(page, expect):
    page.evaluate(MOUNT)
    page.locator(".overview").click()
    assert page.evaluate("playback.time") == pytest.approx(3600, abs=10)
    expect(page.locator(".span", has_text="1500번 줄")).to_be_in_viewport()
    drawn = page.locator(".span").count()
    assert drawn < 12
    page.get_by_role("button", name="축소").click()
    assert drawn < page.locator(".span").count() < 20
