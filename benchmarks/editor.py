"""Time the subtitle editor's keys in Chromium, on a made-up recording of two hours with 3,000 lines.

    python benchmarks/editor.py [--lines 3000] [--hours 2] [--rounds 10]

A key is "shown" at the first paint after it, and "stored" when the server has answered and the list is fresh again.
Both are timed inside the page, from the key's own timestamp. The page's CPU time, up to "stored", depends less on what
else the machine is doing. The video is real, but plain grey and one frame a second.
It needs the `dev` extra, and Chromium on PATH or in JAMAK_CHROMIUM.
"""

import argparse
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import av
import numpy as np
from playwright.sync_api import sync_playwright

from jamak import Caption, Reading, Shot
from jamak.archive import content
from jamak.index import store
from jamak.index.database import opened
from jamak.index.files import Content

WIDTH, HEIGHT = 320, 180
WORDS = "오늘 서울 날씨는 맑고 바람이 조금 불겠습니다 시민들은 아침부터 공원에 나와 봄을 즐겼습니다".split()  # noqa: SIM905
# One round. The order matters: a letter is typed into the field that Enter opened.
KEYS = (
    ("last cue", "End"),
    ("first cue", "Home"),
    ("next line", "ArrowDown"),
    ("next cue", "PageDown"),
    ("next doubt", "n"),
    ("next frame", "ArrowRight"),
    ("confirm", "c"),
    ("open a line", "Enter"),
    ("type a letter", "x"),
    ("save the line", "Enter"),
    ("strike", "Delete"),
    ("merge", "m"),
    ("undo", "Control+z"),
)
STOPWATCH = """() => addEventListener("keydown", (event) => {
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    window.timed = (async () => {
        await painted();
        const shown = performance.now() - event.timeStamp;
        const news = document.querySelector("#edit-news");
        if (news.dataset.busy === "true") {
            await new Promise((done) => new MutationObserver(done).observe(news, { attributeFilter: ["data-busy"] }));
            await painted();
        }
        return [shown, performance.now() - event.timeStamp];
    })();
}, true)"""


def write_video(path: Path, seconds: int) -> None:
    with av.open(str(path), "w", container_options={"movflags": "faststart"}) as file:
        stream = file.add_stream("libx264", 1, {"preset": "ultrafast", "g": "10"})
        stream.width, stream.height = WIDTH, HEIGHT
        frame = av.VideoFrame.from_ndarray(np.full((HEIGHT * 3 // 2, WIDTH), 128, np.uint8), "yuv420p")
        for second in range(seconds):
            frame.pts = second
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))


def write_index(folder: Path, lines: int, seconds: int) -> Path:
    """One line in ten is doubtful."""
    video, db, rng, turn = folder / "long.mp4", folder / "long.db", random.Random(0), seconds / lines
    write_video(video, seconds)
    captions = tuple(
        Caption(
            " ".join(rng.sample(WORDS, 5)),
            round(n * turn, 3),
            round((n + 0.85) * turn, 3),
            (40, 150, 280, 170),
            0.99 if n % 10 else 0.8,
            kind="subtitle",
            block=n,
            lane=0,
        )
        for n in range(lines)
    )
    shots = tuple(Shot(float(start), float(min(start + 6, seconds))) for start in range(0, seconds, 6))
    found = video.stat()
    stamp = Content(found.st_size, found.st_mtime_ns, content.sample(str(video)), content.digest(str(video)))
    with opened(db, create=True) as index:
        reading = Reading(str(video), WIDTH, HEIGHT, float(seconds), shots, captions)
        store.save(index, str(video), store.Result(reading, stamp, "made up"))
    return db


def time_keys(address: str, chromium: str, rounds: int) -> dict[tuple[str, str], list[list[float]]]:
    times = defaultdict(list)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{address}?view=edit&file=1")
        page.locator("#current-line").wait_for(timeout=300_000)
        page.evaluate(STOPWATCH)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def cpu() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        for _ in range(rounds):
            for name, key in KEYS:
                before = cpu()
                page.keyboard.press(key)
                times[name, key].append([*page.evaluate("window.timed"), cpu() - before])
        steps = page.request.get(f"{address}api/files/1/cues").json()["history"]["undo"]
    if len(steps) < 3 * rounds:
        sys.exit(f"the keys made only {len(steps)} edits, so their times mean nothing")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=3000)
    parser.add_argument("--hours", type=float, default=2.0)
    parser.add_argument("--rounds", type=int, default=10, help="presses of each key")
    arguments = parser.parse_args()
    chromium = os.environ.get("JAMAK_CHROMIUM") or shutil.which("chromium")
    if not chromium:
        sys.exit("install Chromium, or name it in JAMAK_CHROMIUM")
    with tempfile.TemporaryDirectory() as folder:
        db = write_index(Path(folder), arguments.lines, round(arguments.hours * 3600))
        command = [sys.executable, "-m", "jamak", "serve", "--db", str(db), "--port", "0", "--no-browser"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
            try:
                said = server.stderr.readline()
                address = re.search(r"http://\S+", said)
                times = time_keys(address[0], chromium, arguments.rounds) if address else sys.exit(said)
            finally:
                server.terminate()
    print("| Action | Key | Shown, median ms | worst | Stored, median ms | worst | Page's CPU, median ms | worst |")
    print("|---|---|" + "---:|" * 6)
    for (name, key), pairs in times.items():
        figures = [f"{pick(column):.0f}" for column in zip(*pairs, strict=True) for pick in (statistics.median, max)]
        print("|", " | ".join([name, key, *figures]), "|")


if __name__ == "__main__":
    main()
