"""What looking after a large archive costs: a night with nothing new, a merge and an export.

    python benchmarks/upkeep.py /tmp/upkeep --indexes small.db big.db

The videos are made up, and their readings are stored directly. benchmarks/search.py makes indexes of any size. Each
figure is of one `jamak` process, start included.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from pathlib import Path

from jamak import Archive, Caption, Reading, Shot
from jamak.archive import content
from jamak.index import store
from jamak.index.database import opened, transaction
from jamak.index.files import Content

SYLLABLES = [chr(0xAC00 + 28 * number) for number in range(399)]
# A process's peak memory starts at its parent's, so a small one stands between us and jamak.
LAUNCH = (
    "import resource as r, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "used = r.getrusage(r.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


def reading(path: str, chance: random.Random) -> Reading:
    text = " ".join("".join(chance.choices(SYLLABLES, k=3)) for _ in range(4))
    caption = Caption(text, 0.0, 2.0, (100, 600, 1100, 660), 0.9, "caption", "subtitle", 0)
    return Reading(path, 1280, 720, 3.0, (Shot(0.0, 3.0),), (caption,))


def make_archive(folder: Path, index: Path, files: int) -> None:
    """A hundred files to a folder. One in ten has a sidecar, and one in ten a proxy."""
    chance = random.Random(0)
    with opened(index, create=True) as db:
        for first in range(0, files, 100):
            (day := folder / f"KBS/뉴스 {first // 100}").mkdir(parents=True)
            with transaction(db):
                for number in range(first, min(first + 100, files)):
                    (path := day / f"20190412_{number}.ts").write_text(str(number))
                    if number % 10 == 0:
                        path.with_suffix(".srt").write_text("1\n00:00:01,000 --> 00:00:02,000\n자막\n", "utf-8")
                        path.with_suffix(".proxy.mp4").touch()
                    name, status = str(path), path.stat()
                    stamp = Content(status.st_size, status.st_mtime_ns, content.sample(name), content.digest(name))
                    store.save(db, name, store.Result(reading(name, chance), stamp, "none"))


def measure(title: str, *arguments: object) -> str:
    """Run `jamak`, print what it took, and return what it printed."""
    began = time.monotonic()
    command = [sys.executable, "-m", "jamak", *map(str, arguments)]
    done = subprocess.run([sys.executable, "-c", LAUNCH, *command], capture_output=True, text=True, check=True)
    output, _, usage = done.stdout.rstrip().rpartition("\n")
    cpu, peak = map(float, usage.split())
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"| {title} | {cpu:.1f} s | {time.monotonic() - began:.1f} s | {megabytes:.0f} MB |", flush=True)
    return output


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a new folder to work in")
    parser.add_argument("--files", type=int, default=100_000, help="in the night's archive; 0 skips it")
    parser.add_argument("--indexes", type=Path, nargs="*", default=[], help="to export and to merge")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    folder.mkdir(parents=True)
    print("| | CPU | Wall | Peak memory |\n|---|---:|---:|---:|")
    if arguments.files:
        index, files = folder / "night.db", arguments.files
        make_archive(folder / "videos", index, files)
        options = "--exclude", "*.proxy.mp4", "--pattern", "{channel}/{programme}/{date}_*"
        measure("The first run after an upgrade", "index", folder / "videos", *options, "--db", index)
        title = f"A night with nothing new, {files:,} files"
        night = json.loads(measure(title, "index", "--db", index, "--format", "json"))
        assert (night["unchanged"], night["read"]) == (files, 0)
    for number, other in enumerate(arguments.indexes):
        status = Archive(other).status()
        lines, merged = f"{status.captions:,} captions", folder / f"merged-{number}.db"
        for name in ("csv", "parquet"):
            measure(f"Exporting {lines} to a .{name}", "export", "--db", other, "-o", folder / f"{number}.{name}")
        said = json.loads(measure(f"Merging {lines}", "merge", other, "--db", merged, "--format", "json"))
        assert said["added"] == status.files


if __name__ == "__main__":
    main()
