"""Whatever happens to the files between runs and during them, one quiet run brings the index to the truth."""

import os
import random
import shutil
import time
from contextlib import suppress

import pytest
from support.fake_reader import look_alike, while_reading
from support.indexes import contents, correct

from jamak import Archive
from jamak.video.files import ReadFault

TEXTS = ["가나다라", "마바사아", "자차카타", "하거너더", "러머버서", "어저처커"]
FOLDERS = ["one", "two"]
NAMES = [f"{folder}/{name}.bmp" for folder in FOLDERS for name in "abc"]
SEEDS = int(os.environ.get("JAMAK_TEST_SEEDS", 3))


class Disk:
    """All its files have one size and one sample, and most have one time. A change that cannot be made is skipped."""

    def __init__(self, root, chance):
        self.root, self._chance = root, chance
        for folder in FOLDERS:
            (root / folder).mkdir()
            (root / f".{folder}").mkdir()

    def change(self, name=None):
        """Write over the named file, or else do anything to any."""
        choose = self._chance.choice
        writing = self.write, name or choose(NAMES), choose(TEXTS), self._chance.random() < 0.8
        others = [(how, choose(NAMES), choose(NAMES)) for how in (self.copy, self.move, self.swap)]
        others += [(self.delete, choose(NAMES)), (self.touch, choose(NAMES)), (self.hide_or_show, choose(FOLDERS))]
        how, *arguments = writing if name else choose([writing] * 3 + others)
        print(how.__name__, *arguments)
        time.sleep(0.005)  # a file system's clock moves in ticks
        with suppress(FileNotFoundError, shutil.SameFileError):
            how(*arguments)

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


class Machine:
    def __init__(self, archive, root, seed):
        self.archive, self.root, self.chance = archive, root, random.Random(seed)
        self.disk, self.folders = Disk(root, self.chance), [root / folder for folder in FOLDERS]
        self.right = {}  # the latest correction of each text
        for name in NAMES[1:]:
            self.disk.change(name)
        archive.index(self.folders)

    def run(self):
        """Of any of the folders, with or without pruning. Something may happen during each reading."""

        def disturb(path):
            event = self.chance.choice(["fault", "stop", "overwrite", "change", "nothing", "nothing"])
            print("  reading", path.name, event)
            if event in ("fault", "stop"):
                raise ReadFault(path, "the disk failed") if event == "fault" else KeyboardInterrupt
            if event != "nothing":
                self.disk.change(path if event == "overwrite" else None)

        folders, prune = self.chance.sample(self.folders, self.chance.randint(0, 2)), self.chance.random() < 0.5
        print("run", *folders, prune)
        with pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
            while_reading(patch, disturb)
            self.archive.index(*folders, prune=prune)

    def correct(self):
        text = self.chance.choice(TEXTS)
        unsure = self.archive.status().warnings  # a correction of bytes that nobody knows can only stay with its path
        if hits := [hit for hit in self.archive.search(text) if hit.source not in unsure]:
            self.right[text] = f"{hits[0].text}요"
            print("correct", hits[0].source, self.right[text])
            correct(self.archive, hits[0].text, self.right[text], hits[0].source)

    def compare_after_a_quiet_run(self):
        print("quiet run")
        assert not self.archive.index(self.folders, prune=True).failed
        fresh = Archive(self.root / "fresh.db")
        fresh.index(self.folders, force=True)
        truth = {r.source: [self.right.get(c.text, c.text) for c in r.captions] for r in fresh.readings()}
        assert {r.source: [c.text for c in r.captions] for r in self.archive.readings()} == truth
        ours, theirs = (sorted(row[1:] for row in contents(each.db)["files"]) for each in (self.archive, fresh))
        assert ours == theirs
        ours, theirs = (
            sorted(hit.source for hit in each.search(" ".join(TEXTS), any=True)) for each in (self.archive, fresh)
        )
        assert ours == theirs
        status = self.archive.status()
        assert (status.warnings, status.doubtful, status.waiting) == ({}, {}, 0)
        assert self.archive.index(self.folders).unchanged == len(truth)
        fresh.db.unlink()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no status-change time, by which look-alikes are told")
@pytest.mark.filterwarnings("ignore::jamak.JamakWarning")
@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("seed", range(SEEDS))
def test_one_quiet_run_gives_the_index_that_a_fresh_one_gives(archive, videos, monkeypatch, seed):
    if seed % 3 == 2:  # as for files that were last changed long ago, which are hashed only once
        monkeypatch.setattr("jamak.archive.copying.RECENT_SECONDS", -1)
    machine = Machine(archive, videos, seed)
    for _ in range(6):
        for step in machine.chance.choices([machine.disk.change, machine.run, machine.correct], [6, 3, 1], k=14):
            step()
        machine.compare_after_a_quiet_run()
