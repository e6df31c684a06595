"""A reader without torch, for tests of indexing. Its "videos" are JSON files that say what to find and how to behave.

    use_fake_reader(monkeypatch, tmp_path)
    fake_video(tmp_path / "a.mp4", "첫 줄", "둘째 줄")

Workers log each load and read to the file named by FAKE_READER_LOG.
"""

import json
import os
import signal
import sys
import time
import warnings
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from jamak.archive import jobs
from jamak.errors import InputError, JamakWarning, UsageError
from jamak.results import Caption, Reading, Shot

LOADER = "support.fake_reader:load"
TESTS = str(Path(__file__).parents[1])


def use_fake_reader(monkeypatch, folder):
    monkeypatch.setattr("jamak.archive.jobs.LOADER", LOADER)
    monkeypatch.setattr("jamak.options.ReadOptions.weights_id", lambda self: os.environ.get("FAKE_WEIGHTS", "w1"))
    monkeypatch.setattr("jamak.archive.copying.QUIET_SECONDS", 0.0)
    monkeypatch.setenv("FAKE_READER_LOG", str(folder / "reader.log"))


class _InlineWorker:
    """Reads in the caller's own thread, at the moment when it is sent a job."""

    def __init__(self, setup):
        self._setup, self._messages = setup, SimpleQueue()
        self._messages.put(jobs.Ready())
        self.receive = self._messages.get

    def send(self, job):
        def put(message):
            if not isinstance(message, jobs.Ready):
                self._messages.put(message)

        with suppress(IndexError):
            jobs.work(self._setup, [job].pop, put)

    def kill(self):
        self._messages.put(jobs.Died("killed"))


def use_no_processes(monkeypatch):
    """For tests of many runs, or of what happens during a reading: see `while_reading`."""
    monkeypatch.setattr("jamak.archive.workers.LocalPool.start", lambda pool, setup: _InlineWorker(setup))


def while_reading(monkeypatch, action):
    """Call `action(path)` once each file's text has been taken from it. Needs `use_no_processes`."""
    monkeypatch.setattr(FakeReader, "meanwhile", staticmethod(action))


def jamak_command(*arguments, before="pass"):
    """The command line of a `jamak` that uses this reader. `before` is Python to run first."""
    setup = f"import sys; sys.path.insert(0, {TESTS!r}); import jamak.archive.jobs as r; r.LOADER = {LOADER!r}"
    setup += "; r.copying.QUIET_SECONDS = 0.0"
    return [sys.executable, "-c", f"{setup}; {before}; from jamak.cli import main; main()", *map(str, arguments)]


def fake_video(path, *texts, **behaviour):
    """One line a second. `behaviour`: does=fail, bug, crash, hang, spin, warn or grow; gate=a file to wait for."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"texts": texts, **behaviour}))
    return path


def look_alike(path, *texts):
    """Like frames saved without compression: given texts of one length, they share a size, a time and a sample."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"above": " " * 70_000, "texts": texts, "below": " " * 300_000}))
    os.utime(path, (1e9, 1e9))
    return path


def reading_of(texts, source="made-up.mp4"):
    captions = tuple(Caption(text, float(n), n + 0.8, (40, 300, 600, 340), 0.9) for n, text in enumerate(texts))
    shots = tuple(Shot(float(start), min(start + 2.0, len(texts))) for start in range(0, len(texts), 2))
    return Reading(source, 640, 360, float(len(texts)), shots, captions)


def events(kind):
    """The process id of each `read` so far, with the file's name; or of each `load`, with its slot, device and GPU."""
    log = Path(os.environ["FAKE_READER_LOG"])
    entries = map(json.loads, log.read_text().splitlines()) if log.exists() else []
    return [(pid, name) for logged, pid, name in entries if logged == kind]


def names_read():
    return [name for _, name in events("read")]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return outcome


def _log(kind, name):
    with open(os.environ["FAKE_READER_LOG"], "a") as log:
        log.write(json.dumps([kind, os.getpid(), name]) + "\n")


def load(options, slot):
    _log("load", [slot, options.device, os.environ.get("CUDA_VISIBLE_DEVICES", "")])
    if os.environ.get("FAKE_LOAD") == "refuse":
        raise UsageError("there is no such GPU")
    if os.environ.get("FAKE_LOAD") == "warn":
        warnings.warn("the GPU's driver is too old", JamakWarning, stacklevel=1)
    if os.environ.get("FAKE_LOAD") == "crash":
        os._exit(3)
    return FakeReader(), os.environ.get("FAKE_WEIGHTS", "w1")


class FakeReader:
    meanwhile = staticmethod(lambda path: None)

    def read(self, path, progress):
        _log("read", os.path.basename(path))
        script = json.loads(Path(path).read_text())
        does = script.get("does")
        print("libraries print things", flush=True)
        done = 0
        while does in ("hang", "spin") or not os.path.exists(script.get("gate", path)):
            if does != "hang":
                done += does != "spin"
                progress(done, 10_000)
            time.sleep(0.02)
        if does == "fail":
            raise InputError(path, "not a video")
        if does == "bug":
            raise RuntimeError("out of memory\nand a long story")
        if does == "crash":
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        if does == "warn":
            warnings.warn(f"{path}: damaged after 1 s", JamakWarning, stacklevel=1)
        if does == "grow":
            fake_video(Path(path), *script["texts"], "나중에 녹화된 줄")
        self.meanwhile(Path(path))
        return reading_of(script["texts"], path)
