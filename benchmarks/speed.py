"""`make bench`: time whole processes side by side, against the floor of decoding alone. See docs/speed.md."""

import argparse
import hashlib
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from rapidfuzz import fuzz

from jamak import paths
from jamak.results import Reading
from jamak.video import STILL_SUFFIXES, VIDEO_SUFFIXES

PARTS = ("default", "fast", "1080i", "release", "folder", "batches", "memory", "peer", "stages")
PEER_RATE = 5  # frames a second
BROADCAST_SECONDS = 60  # of the video are encoded as 1080i, and then looped
BROADCAST = (
    *("-an", "-vf", "scale=1920:1080,fps=60000/1001,interlace", "-pix_fmt", "yuv420p", "-flags", "+ilme+ildct"),
    *("-c:v", "mpeg2video", "-b:v", "17M", "-maxrate", "19M", "-bufsize", "8M", "-g", "15", "-bf", "2"),
)
KEY_SECONDS = 0.55  # between its key frames, and a frame
ROOT = Path(__file__).parents[1]
RELEASE = "d41341c"  # the last one
PROBE = Path(__file__).with_name("probe.py")


@dataclass(frozen=True)
class Run:
    wall: float  # seconds
    cpu: float
    peak: float  # megabytes
    output: str = ""


def run(*command: str | Path | float) -> Run:
    words = list(map(str, command))
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{Path(words[0]).name} failed:\n{errors.read().decode(errors='replace')[-2000:]}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Run(wall, usage.ru_utime + usage.ru_stime, peak, output.read().decode())


def median(runs: Sequence[Run]) -> Run:
    wall, cpu = statistics.median(r.wall for r in runs), statistics.median(r.cpu for r in runs)
    return Run(wall, cpu, max(r.peak for r in runs), runs[0].output)


def find_ffmpeg() -> str:
    if found := shutil.which("ffmpeg"):
        return found
    try:
        import imageio_ffmpeg
    except ImportError:
        sys.exit("The floor needs ffmpeg: put it on PATH, or `pip install imageio-ffmpeg`.")
    return str(imageio_ffmpeg.get_ffmpeg_exe())


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.seconds = 60 * arguments.minutes
        self.ffmpeg = find_ffmpeg()
        self.cache = paths.data_home().absolute() / "cache" / "speed"
        self.cache.mkdir(parents=True, exist_ok=True)
        self.video: Path = (arguments.video or self.cache / "sample.mp4").absolute()
        if not arguments.video and not self.video.exists():
            run(sys.executable, "-m", "jamak.synth.sample", self.video)
        if not self.video.is_file():
            sys.exit(f"{self.video}: no such file")

    def made(self, source: Path, suffix: str, before: Sequence[str], after: Sequence[str]) -> Path:
        """What ffmpeg makes of a file with these options, from the cache if it is there."""
        recipe = repr((str(source), source.stat().st_size, source.stat().st_mtime_ns, before, after))
        path = self.cache / (hashlib.sha256(recipe.encode()).hexdigest()[:12] + suffix)
        if not path.exists():
            partial = path.with_stem(f"{path.stem}.part")
            run(self.ffmpeg, "-y", *before, "-i", source, *after, partial)
            partial.replace(path)
        return path

    def looped(self, source: Path, seconds: float) -> Path:
        return self.made(source, source.suffix, ("-stream_loop", "-1"), ("-t", f"{seconds:g}", "-c", "copy"))

    def floor(self, video: Path) -> Run:
        return run(self.ffmpeg, "-i", video, "-an", "-f", "null", "-")

    def read(self, video: Path, *flags: str) -> Run:
        device = self.arguments.device
        return run(sys.executable, "-m", "jamak", "read", video, "--format", "json", "--device", device, *flags)

    def row(self, name: str, result: Run, floor: Run, seconds: float | None = None) -> None:
        speed = (seconds or self.seconds) / result.wall
        ratio = result.cpu / (seconds or self.seconds) / (floor.cpu / self.seconds)
        cells = f"{result.wall:7.1f} | {result.cpu:6.1f} | {ratio:7.2f} | {speed:11.1f} | {result.peak:7.0f}"
        print(f"| {name:34} | {cells} |", flush=True)

    def speeds(self, parts: Sequence[str]) -> None:
        video = self.looped(self.video, self.seconds)
        ways = {name: flags for name, flags in (("default", ()), ("fast", ("--fast",))) if name in parts}
        self.read(self.video, "--to", "1")  # so that no timed run compiles Python or reads libraries from disk
        floors, reads = [], {name: list[Run]() for name in ways}
        for _ in range(self.arguments.repeats):  # in turns, so that a busy spell falls on all alike
            floors.append(self.floor(video))
            for name, flags in ways.items():
                reads[name].append(self.read(video, *flags))
        floor = median(floors)
        print(f"\n| {'Process':34} | Seconds |  CPU s | x floor | x real time | Peak MB |")
        print(f"|{'-' * 36}|--------:|-------:|--------:|------------:|--------:|")
        self.row("ffmpeg -f null (the floor)", floor, floor)
        for name, flags in ways.items():
            self.row(" ".join(("jamak read", *flags)), median(reads[name]), floor)
        peer = self.peer(video) if "peer" in parts else None
        if peer:
            self.row(f"Tesseract kor, first {self.peer_seconds:g} s", peer, floor, self.peer_seconds)
        if "1080i" in parts:
            floor = self.floor(broadcast := self.broadcast())
            self.row("1080i MPEG-2: ffmpeg -f null", floor, floor)
            self.row("1080i MPEG-2: jamak read", full := self.read(broadcast), floor)
            self.row("1080i MPEG-2: jamak read --skim", skim := self.read(broadcast, "--skim"), floor)
        if "peer" in parts and not peer:
            print("\nThe peer was not timed: `tesseract` with its `kor` language is not installed.")
        if len(ways) == 2:
            print("\n" + agreement(*(reading_of(reads[name][0]) for name in ways), "--fast", 0.2))
        if "1080i" in parts:
            print("\n" + agreement(reading_of(full), reading_of(skim), "--skim", KEY_SECONDS))

    def videos(self) -> list[Path]:
        folder = self.arguments.folder
        return (files_in(folder, {*VIDEO_SUFFIXES, ".gif"}) if folder else []) or [self.video]

    def folder(self) -> None:
        """All the videos in one process, and then each by itself, start-up aside."""
        videos, device = self.videos(), self.arguments.device
        floors, wholes = [], []
        for _ in range(self.arguments.repeats):
            floors.append([self.floor(video).cpu for video in videos])
            wholes.append(run(sys.executable, "-m", "jamak", "read", *videos, "--format", "json", "--device", device))
        each = [statistics.median(times) for times in zip(*floors, strict=True)]
        own = json.loads(run(sys.executable, PROBE, "seconds", device, *videos).output)
        print(f"\n| {'Video':36} | Floor, CPU s | jamak, CPU s | x floor |")
        print(f"|{'-' * 38}|{'-' * 13}:|{'-' * 13}:|--------:|")
        rows = [
            *zip((video.name for video in videos), each, own, strict=True),
            ("all, in one jamak read", sum(each), median(wholes).cpu),
        ]
        for name, floor, cpu in rows:
            print(f"| {name:36} | {floor:12.2f} | {cpu:12.2f} | {cpu / floor:7.2f} |")
        print(f"\nPeak memory: {median(wholes).peak:.0f} MB.")

    def release(self) -> None:
        """CPU seconds over those of an earlier commit, in turns, in each precision that the CPU has."""
        arguments, earlier = self.arguments, self.checkout(self.arguments.against)
        cases: dict[str, list[str | Path]] = {"the newscast": [self.looped(self.video, self.seconds)]}
        cases["as 1080i, with --skim"] = [self.broadcast(), "--skim"]
        if arguments.folder:
            cases["the videos of --folder"] = [*self.videos()]
        if arguments.stills:
            cases["the pictures of --stills"] = [*files_in(arguments.stills, STILL_SUFFIXES)]
        print(
            f"\n| Input | Precision | {arguments.against}, CPU s | Now, CPU s | Ratio | Peak MB | Cuts, then and now |"
        )
        print("|---|---|--:|--:|--:|--:|--:|")
        for precision, setting in precisions().items():
            sides = [
                ("env", f"JAMAK_PRECISION={setting}", f"PYTHONPATH={root / 'src'}", sys.executable, "-m", "jamak")
                for root in (earlier, ROOT)
            ]
            for side in sides:  # so that no timed run compiles Python
                run(*side, "read", self.video, "--to", "1")
            for name, words in cases.items():
                flags = ("--format", "json", "--device", arguments.device)
                turns = [[run(*side, "read", *words, *flags) for side in sides] for _ in range(arguments.repeats)]
                then, now = map(median, zip(*turns, strict=True))
                cuts = ", ".join(str(cuts_in(one)) for one in (then, now))
                cells = f"{then.cpu:.1f} | {now.cpu:.1f} | {now.cpu / then.cpu:.2f} | {now.peak:.0f} | {cuts}"
                print(f"| {name} | {precision} | {cells} |", flush=True)

    def checkout(self, commit: str) -> Path:
        """A commit's files, kept in the cache."""
        if not (folder := self.cache / commit).exists():
            with tempfile.TemporaryDirectory(dir=self.cache) as scratch:
                run("git", "-C", ROOT, "archive", "--output", archive := Path(scratch, "tree.zip"), commit)
                shutil.unpack_archive(archive, tree := Path(scratch, "tree"))
                tree.replace(folder)
        return folder

    def broadcast(self) -> Path:
        length = ("-t", f"{min(self.seconds, BROADCAST_SECONDS):g}")
        return self.looped(self.made(self.video, ".ts", (), (*length, *BROADCAST)), self.seconds)

    def batches(self) -> None:
        calls = json.loads(run(sys.executable, PROBE, "batches", self.arguments.device, *self.videos()).output)
        print(
            "\nThe nets' calls, at the settings for a GPU:\n\n| Net | Shape | Calls | Mean batch |\n|---|---|--:|--:|"
        )
        for net, shapes in calls.items():
            shapes[f"all {len(shapes)}"] = [size for sizes in shapes.values() for size in sizes]
            for shape, sizes in shapes.items():
                print(f"| {net} | {shape} | {len(sizes)} | {statistics.mean(sizes):.1f} |")

    @property
    def peer_seconds(self) -> float:
        return float(min(self.arguments.peer_seconds, self.seconds))

    def peer(self, video: Path) -> Run | None:
        """Sample frames and read each whole, as caption tools built on Tesseract do."""
        if not shutil.which("tesseract") or "kor" not in run("tesseract", "--list-langs").output.split():
            return None
        with tempfile.TemporaryDirectory() as folder:
            frames = Path(folder, "%05d.bmp")
            sampling = run(self.ffmpeg, "-t", self.peer_seconds, "-i", video, "-vf", f"fps={PEER_RATE}", frames)
            listing = Path(folder, "frames.txt")
            listing.write_text("".join(f"{frame}\n" for frame in sorted(Path(folder).glob("*.bmp"))))
            # Its own threads slow it down on a few cores.
            reading = run("env", "OMP_THREAD_LIMIT=1", "tesseract", listing, "-", "-l", "kor", "--psm", "11")
        return Run(sampling.wall + reading.wall, sampling.cpu + reading.cpu, max(sampling.peak, reading.peak))

    def memory(self) -> None:
        minutes = self.arguments.memory_minutes
        short, long = (self.read(self.looped(self.video, 60 * minutes * times)).peak for times in (1, 10))
        print(
            f"\nPeak memory: {short:.0f} MB for {minutes:g} min of video, and {long:.0f} MB for {10 * minutes:g} min"
            f" ({long / short - 1:+.1%})."
        )

    def stages(self) -> None:
        result = run(sys.executable, PROBE, "stages", self.arguments.device, self.looped(self.video, self.seconds))
        print(f"\nWhere the time goes, in a run of {result.wall:.1f} s. Stages that run side by side overlap.\n")
        print(f"| {'Stage':24} | Seconds | Of the run |\n|{'-' * 26}|--------:|-----------:|")
        for stage, seconds in sorted(json.loads(result.output).items(), key=lambda item: -item[1]):
            print(f"| {stage:24} | {seconds:7.2f} | {seconds / result.wall:10.0%} |")


def files_in(folder: Path, suffixes: Collection[str]) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix.lower() in suffixes)


def precisions() -> dict[str, str]:
    """Each with its value of $JAMAK_PRECISION."""
    info = Path("/proc/cpuinfo")
    return {"int8": "int8"} | ({"bfloat16": "auto"} if info.exists() and "_bf16" in info.read_text() else {})


def cuts_in(result: Run) -> int:
    return sum(max(len(json.loads(line)["shots"]) - 1, 0) for line in result.output.splitlines())


def reading_of(result: Run) -> Reading:
    return Reading.from_dict(json.loads(result.output))


def agreement(default: Reading, quick: Reading, flag: str, slack: float) -> str:
    """How far a quicker reading strays from the default, which stands in for the truth."""
    wanted = [caption for caption in default.captions if caption.end - caption.start >= 1]
    if not wanted:
        return "No captions were read, so these times say little."
    found = on_time = 0
    for one in wanted:
        same = [
            c for c in quick.captions if c.start < one.end and one.start < c.end and fuzz.ratio(c.text, one.text) >= 90
        ]
        found += any(c.kind == one.kind for c in same)
        on_time += any(max(abs(c.start - one.start), abs(c.end - one.end)) <= slack for c in same)
    cuts, others = ([shot.start for shot in reading.shots[1:]] for reading in (default, quick))
    hits = sum(any(abs(cut - other) <= slack for other in others) for cut in cuts)
    return (
        f"Of the default's {len(wanted)} captions of a second or more, {flag} finds {found} with their kinds, and"
        f" {on_time} within {slack:g} s. Of its {len(cuts)} cuts it finds {hits}, among {len(others)}."
    )


def machine() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{cores} cores of {names[0].partition(':')[2].strip() if names else platform.machine()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--video", type=Path, help="the newscast to loop (default: the sample of `make demo`)")
    parser.add_argument("--folder", type=Path, help="real videos, for the parts `release`, `folder` and `batches`")
    parser.add_argument("--stills", type=Path, help="a folder of real pictures, for the part `release`")
    parser.add_argument("--against", default=RELEASE, help="the commit that `release` compares with")
    parser.add_argument("--device", default="auto", help="as for `jamak read`")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
    parser.add_argument("--minutes", type=float, default=5, help="the looped video's length (default: 5)")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (default: 3)")
    parser.add_argument("--memory-minutes", type=float, default=1, help="compared with ten times as long (default: 1)")
    parser.add_argument("--peer-seconds", type=float, default=10, help="the stretch for Tesseract (default: 10)")
    parser.add_argument("--cores", type=int, help="keep every process to this many cores (Linux)")
    arguments = parser.parse_args()
    if min(arguments.minutes, arguments.repeats, arguments.memory_minutes, arguments.peer_seconds) <= 0:
        parser.error("lengths and repeats must be above 0")
    if arguments.cores:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: arguments.cores])
    bench = Bench(arguments)
    ffmpeg = run(bench.ffmpeg, "-version").output.split()[2]
    print(f"{bench.video.name} looped to {arguments.minutes:g} min; device {arguments.device}; {machine()};", end=" ")
    print(f"ffmpeg {ffmpeg}; precision {os.environ.get('JAMAK_PRECISION', 'auto')}", flush=True)
    if {"default", "fast", "1080i", "peer"} & set(arguments.only):
        bench.speeds(arguments.only)
    for part in ("release", "folder", "batches", "memory", "stages"):
        if part in arguments.only:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
