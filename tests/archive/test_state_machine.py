"""Whatever happens to the files between runs and during them, one quiet run brings the index to the truth."""

import os
import shutil
import tempfile
import time
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from support.fake_reader import look_alike, while_reading
from support.indexes import contents, correct

from jamak import Archive, JamakWarning
from jamak.video.files import ReadFault

TEXTS = ["가나다라", "마바사아", "자차카타", "하거너더"]
FOLDERS = ["one", "two"]
names = st.sampled_from([f"{folder}/{name}.bmp" for folder in FOLDERS for name in "abc"])
texts = st.sampled_from(TEXTS)
changes = st.one_of(
    st.tuples(st.just("write"), names, texts, st.booleans()),
    st.tuples(st.sampled_from(["copy", "move", "swap"]), names, names),
    st.tuples(st.sampled_from(["delete", "touch"]), names),
    st.tuples(st.just("hide_or_show"), st.sampled_from(FOLDERS)),
)


class Disk:
    """All its files have one size and one sample, and most have one time. A change that cannot be made is skipped."""

    def __init__(self, root):
        self.root = root
        for folder in FOLDERS:
            (root / folder).mkdir()
            (root / f".{folder}").mkdir()

    def change(self, how, *arguments):
        time.sleep(0.005)  # a file system's clock moves in ticks
        try:
            getattr(self, how)(*arguments)
        except (FileNotFoundError, shutil.SameFileError):
            return

    def write(self, name, text, same_time):
        look_alike(self.root / name, text)
        if not same_time:
            self.touch(name)

    def touch(self, name):
        os.utime(self.root / name)

    def delete(self, name):
        (self.root / name).unlink()

    def copy(self, name, other):
        shutil.copy2(self.root / name, self.root / other)

    def move(self, name, other):
        (self.root / name).replace(self.root / other)

    def swap(self, name, other):
        if name != other and (self.root / other).exists():
            for old, new in ((name, ".spare"), (other, name), (".spare", other)):
                (self.root / old).replace(self.root / new)

    def hide_or_show(self, folder):
        """As a disk is unmounted, leaving an empty mount point, or is mounted again."""
        self.swap(folder, f".{folder}")


class Runs(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp()).resolve()
        self.disk, self.archive = Disk(self.root), Archive(self.root / "jamak.db")
        self.folders = [self.root / folder for folder in FOLDERS]
        self.right = {}

    @initialize(first=st.dictionaries(names, texts, min_size=2, max_size=4))
    def fill(self, first):
        for name, text in first.items():
            self.disk.change("write", name, text, True)
        self.archive.index(self.folders)

    @rule(change=changes)
    def change(self, change):
        self.disk.change(*change)

    @rule(
        chosen=st.sets(st.sampled_from(FOLDERS)),
        prune=st.booleans(),
        meanwhile=st.lists(st.one_of(changes, st.sampled_from(["fault", "stop", "nothing"]), texts), max_size=3),
    )
    def run(self, chosen, prune, meanwhile):
        """Each reading is disturbed by the next of `meanwhile`. A text there replaces that of the file being read."""
        waiting = meanwhile[::-1]

        def disturb(path):
            event = waiting.pop() if waiting else "nothing"
            if event == "fault":
                raise ReadFault(path, "the disk failed")
            if event == "stop":
                raise KeyboardInterrupt
            if event != "nothing":
                self.disk.change(*(("write", path, event, True) if event in TEXTS else event))

        with pytest.MonkeyPatch.context() as patch:
            while_reading(patch, disturb)
            try:
                self.archive.index(*(self.root / folder for folder in sorted(chosen)), prune=prune)
            except KeyboardInterrupt:
                return

    @rule(text=texts)
    def correct(self, text):
        unsure = self.archive.status().warnings  # a correction of bytes that nobody knows can only stay with its path
        hits = [hit for hit in self.archive.search(self.right.get(text, text)) if hit.source not in unsure]
        if hits:
            self.right[text] = f"{hits[0].text}요"
            correct(self.archive, hits[0].text, self.right[text], hits[0].source)

    def teardown(self):
        try:
            if self.archive.db.exists():
                self.compare()
        finally:
            shutil.rmtree(self.root)

    def compare(self):
        assert not self.archive.index(self.folders, prune=True).failed
        fresh = Archive(self.root / "fresh.db")
        fresh.index(self.folders, force=True)
        truth = {r.source: [self.right.get(c.text, c.text) for c in r.captions] for r in fresh.readings()}
        assert {r.source: [c.text for c in r.captions] for r in self.archive.readings()} == truth
        assert sorted(row[1:] for row in contents(self.archive.db)["files"]) == sorted(
            row[1:] for row in contents(fresh.db)["files"]
        )
        for text in TEXTS:
            found = {hit.source for hit in self.archive.search(self.right.get(text, text))}
            assert found == {hit.source for hit in fresh.search(text)}
        status = self.archive.status()
        assert (status.warnings, status.doubtful, status.waiting) == ({}, {}, 0)
        assert self.archive.index(self.folders).unchanged == len(truth)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no status-change time, by which look-alikes are told")
@pytest.mark.usefixtures("archive", "inline")
def test_one_quiet_run_gives_the_index_that_a_fresh_one_gives():
    examples = int(os.environ.get("JAMAK_TEST_EXAMPLES", 15))
    how = settings(
        max_examples=examples,
        stateful_step_count=20,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    with warnings.catch_warnings(action="ignore", category=JamakWarning):
        run_state_machine_as_test(Runs, settings=how)
