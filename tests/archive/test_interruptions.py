"""Real `jamak index` processes, really killed."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from support.fake_reader import events, fake_video, jamak_command, names_read, wait_for
from support.indexes import contents

from jamak import Archive

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or locks")
KILLED = -9 if os.name == "posix" else 9


@pytest.fixture
def gate(tmp_path):
    """The third of the five videos cannot be finished until this file exists."""
    return tmp_path / "gate"


@pytest.fixture
def start(archive, videos, gate):
    for number in range(5):
        lines = [f"{number}번 영상의 {line}번째 자막" for line in range(300)]
        fake_video(videos / f"{number}.mp4", *lines, **({"gate": str(gate)} if number == 2 else {}))
    started = []

    def start(before="pass"):
        command = jamak_command("index", videos, "--db", archive.db, "--workers", 1, before=before)
        started.append(subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", start_new_session=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def assert_ends_as_if_undisturbed(archive, videos, gate):
    gate.touch()
    assert not archive.index(videos).failed
    undisturbed = Archive(archive.db.with_name("undisturbed.db"))
    undisturbed.index(videos)
    assert contents(archive.db) == contents(undisturbed.db)


def is_running(pid):
    try:
        os.kill(pid, 0)
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text() if Path("/proc").exists() else True
    except (ProcessLookupError, FileNotFoundError):
        return False


@POSIX
@pytest.mark.parametrize("how", ["kill -9", "Ctrl-C", "SIGTERM"])
def test_stopped_while_reading(archive, videos, gate, start, how):
    process = start()
    wait_for(lambda: "2.mp4" in names_read())
    assert len(archive.search("영상", limit=None)) == 600  # searching works meanwhile
    if how == "kill -9":
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGINT if how == "Ctrl-C" else signal.SIGTERM)
    _, said = process.communicate(timeout=60)
    if how != "kill -9":
        assert process.returncode == (130 if how == "Ctrl-C" else -signal.SIGTERM)
        assert list(archive.db.parent.glob("jamak.db*")) == [archive.db]
        assert "kept so far: 2 files read" in said
        assert "Traceback" not in said
    wait_for(lambda: not is_running(events("load")[0][0]))
    assert (archive.status().files, archive.status().waiting) == (2, 3)
    assert_ends_as_if_undisturbed(archive, videos, gate)
    assert names_read()[3:6] == ["2.mp4", "3.mp4", "4.mp4"]


@pytest.mark.parametrize(
    ("target", "files"),
    [
        ("import jamak.index.lines as m; f = m.summarise; m.summarise = lambda db, n: f(db, n) or n < 2 or die()", 1),
        ("import jamak.index.schema as m; make = m.MIGRATIONS[0]; m.MIGRATIONS[0] = lambda db: make(db) or die()", 0),
    ],
    ids=["writing a file", "making the index"],
)
def test_killed_inside_a_transaction(archive, videos, gate, start, target, files):
    # A tiny cache makes SQLite put the unfinished transaction on the disk.
    spill = "import jamak.index.database as d; c = d._connect; d._connect = lambda *a: c(*a).execute(tiny).connection"
    process = start(
        f"import os; die = lambda: os.kill(os.getpid(), 9); tiny = 'PRAGMA cache_size=1'; {spill}; {target}"
    )
    assert process.wait(timeout=60) == KILLED
    assert (archive.status().files, len(archive.search("영상", limit=None))) == (files, 300 * files)
    assert_ends_as_if_undisturbed(archive, videos, gate)


@POSIX
def test_a_full_disk(archive, videos, gate, start):
    gate.touch()
    process = start("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))")
    _, said = process.communicate(timeout=60)
    assert process.returncode == 1
    assert said.splitlines()[-1].startswith(f"error: {archive.db}: the disk")
    assert 0 < archive.status().files < 5
    no_room = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    search = jamak_command("search", "0번 영상의 299", "--db", archive.db, before=no_room)
    assert "0번 영상의 299번째" in subprocess.run(search, capture_output=True, encoding="utf-8", check=True).stdout
    assert_ends_as_if_undisturbed(archive, videos, gate)


@POSIX
@pytest.mark.parametrize("one_is_killed", [False, True])
def test_two_indexers_share_the_work(archive, videos, gate, start, one_is_killed):
    first = start()
    if one_is_killed:
        wait_for(lambda: "2.mp4" in names_read())
    second = start()
    wait_for(lambda: len(names_read()) == 5)
    if one_is_killed:
        first.kill()
        wait_for(lambda: len(names_read()) == 6)
    gate.touch()
    assert second.wait(timeout=60) == 0
    assert first.wait(timeout=60) == (-signal.SIGKILL if one_is_killed else 0)
    assert (archive.status().files, len(names_read())) == (5, 5 + one_is_killed)
    assert_ends_as_if_undisturbed(archive, videos, gate)
