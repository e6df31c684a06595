"""What `jamak doctor` finds: the versions, and how each device and decoder does on a built-in sample.

sample.mp4 is seconds 4 to 9 of the newscast that `jamak.synth.sample` draws, as 720p H.264 at CRF 31. It is shipped
because drawing it needs a font, which is an extra.
"""

import platform
import sqlite3
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import av
import torch
from rapidfuzz import fuzz

from jamak.devices import fastest_dtype, gpu_fault
from jamak.errors import JamakError, JamakWarning, UsageError
from jamak.evaluation.scoring import letters
from jamak.models.detector import LineDetector
from jamak.models.layers import in_integers
from jamak.models.reader import LineReader
from jamak.options import ReadOptions
from jamak.pipeline import Pipeline
from jamak.results import Reading
from jamak.video import hardware

SAMPLE = Path(__file__).with_name("sample.mp4")
SAMPLE_LINES = (
    "저녁 소식 전해 드립니다",
    "반가운 눈 이야기로 시작합니다.",
    "서울 도심에 올겨울 첫눈",
    "서울에서는 퇴근 무렵 함박눈이 쏟아져",
)


@dataclass(frozen=True)
class Standards:
    likeness: float = 90  # percent, for a line to count as read, or as read alike
    time: float = 0.045  # seconds by which two readings may differ: a frame
    timed: float = 1.0  # seconds for which a sample is read again and again, to time it
    gain: float = 1.15  # times the default's speed, under which a difference is noise


STANDARDS = Standards()


@dataclass(frozen=True)
class Part:
    """A device or a decoder."""

    name: str
    detail: str = ""
    fault: str | None = None  # why it cannot be used here, and the cure


@dataclass(frozen=True)
class Run:
    device: str
    decoder: str
    speed: float | None = None  # times real time. None if it gave no reading
    fault: str | None = None  # what failed, or how its reading differs


def versions() -> dict[str, str]:
    found = {"jamak": _version("jamak") or "not installed", "Python": platform.python_version()}
    found |= {"system": f"{platform.system()} {platform.machine()}", "PyTorch": str(torch.__version__)}
    found |= {"CUDA": torch.version.cuda or "none", "PyAV": av.__version__, "FFmpeg": av.ffmpeg_version_info}
    with closing(sqlite3.connect(":memory:")) as db:
        has_fts5 = ("ENABLE_FTS5",) in db.execute("PRAGMA compile_options")
    return found | {"SQLite": f"{sqlite3.sqlite_version} {'with' if has_fts5 else 'without'} FTS5"}


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None


def devices() -> list[Part]:
    """The CPU first. Where there is no CUDA device, one entry says why."""
    cpu = f"{torch.backends.cpu.get_cpu_capability()}, {torch.get_num_threads()} threads"
    found = [Part("cpu", f"{cpu}, {_precision('cpu')}")]
    if torch.backends.mps.is_available():
        return [*found, Part("mps", f"Apple GPU, {_precision('mps')}")]
    for number in range(max(1, torch.cuda.device_count())):
        name, fault = f"cuda:{number}", gpu_fault(number)
        found.append(Part(name, "" if fault else f"{torch.cuda.get_device_name(number)}, {_precision(name)}", fault))
    return found


def _precision(device: str) -> str:
    chosen = torch.device(device)
    floats = str(fastest_dtype(chosen)).removeprefix("torch.")
    used = ("int8" if in_integers(net, chosen) else floats for net in (LineDetector, LineReader))
    return " and ".join(dict.fromkeys(used))


def decoders() -> list[Part]:
    try:
        engine = Part("hardware", hardware.engine())
    except UsageError as error:
        engine = Part("hardware", fault=str(error))
    decord = _version("decord")
    missing = None if decord else "not installed; it is the `decord` extra"
    return [Part("pyav", "FFmpeg on the CPU"), engine, Part("decord", decord or "", missing)]


def runs(devices: Sequence[Part], decoders: Sequence[Part]) -> Iterator[Run]:
    """Read the sample with each pair that is there. The first, on the CPU with PyAV, is the others' yardstick."""
    yardstick = None
    pairs = [
        (device.name, decoder.name)
        for device in devices
        for decoder in decoders
        if not device.fault and not decoder.fault
    ]
    for number, (device, decoder) in enumerate(pairs):
        try:
            reading, speed = _timed_reading(ReadOptions(device=device, decoder=decoder))
        except Exception as error:  # finding out how a device fails is the point
            cause = str(error) if isinstance(error, JamakError) else f"{type(error).__name__}: {error}"
            yield Run(device, decoder, fault=f"failed: {cause.replace(f'{SAMPLE}: ', '').splitlines()[0]}")
            continue
        fault = _unread(reading) or (_difference(yardstick, reading) if yardstick else None)
        if number == 0 and not fault:
            yardstick = reading
        yield Run(device, decoder, round(speed, 1), fault)


def _timed_reading(options: ReadOptions) -> tuple[Reading, float]:
    """The best speed of some readings, after one in which kernels are chosen and memory is taken."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", JamakWarning)  # the sample is whole, so any damage is the decoder's
        pipeline = Pipeline(options)
        reading = pipeline.read(SAMPLE)
        seconds: list[float] = []
        while not seconds or sum(seconds) < STANDARDS.timed:
            began = time.perf_counter()
            pipeline.read(SAMPLE)
            seconds.append(time.perf_counter() - began)
    return reading, reading.duration / min(seconds)


def _alike(one: str, other: str) -> bool:
    return fuzz.ratio(letters(one), letters(other)) >= STANDARDS.likeness


def _unread(reading: Reading) -> str | None:
    missed = sum(not any(_alike(line, caption.text) for caption in reading.captions) for line in SAMPLE_LINES)
    return f"wrong: it missed or misread {missed} of the sample's {len(SAMPLE_LINES)} lines" if missed else None


def _difference(yardstick: Reading, reading: Reading) -> str | None:
    if (counts := (len(reading.captions), len(reading.shots))) != (len(yardstick.captions), len(yardstick.shots)):
        return "differs from the CPU: {} lines and {} shots, not {} and {}".format(
            *counts, len(yardstick.captions), len(yardstick.shots)
        )
    for ours in yardstick.captions:
        same = [caption for caption in reading.captions if letters(caption.text) == letters(ours.text)]
        if not any(max(abs(c.start - ours.start), abs(c.end - ours.end)) <= STANDARDS.time for c in same):
            return f"differs from the CPU in the {'times' if same else 'letters'} of {ours.text!r}"
    return None


def best_flags(runs: Sequence[Run]) -> list[str] | None:
    """The flags of the fastest run that was right, where it clearly beats the defaults. None if none was right."""
    right = [run for run in runs if not run.fault]
    if not right:
        return None
    automatic = next((run.device for run in runs if run.device != "cpu"), "cpu")
    usual = next((run for run in right if (run.device, run.decoder) == (automatic, "pyav")), None)
    best = max(right, key=lambda run: (run.speed or 0) * (STANDARDS.gain if run is usual else 1))
    return ["--device", best.device] * (best.device != automatic) + ["--decoder", best.decoder] * (
        best.decoder != "pyav"
    )
