"""Time searches on a large made-up index.

    python benchmarks/search.py --captions 1000000 --db /tmp/million.db [--text FILE ...]

The first 1.5 million captions go through the indexer's own write path. Further files repeat their rows under new dates,
which is several times quicker. Each file is one transaction, and the index is not optimised afterwards. It is kept, and
used again if it is there. Each query opens the index anew, as `jamak search` and the page do.
"""

import argparse
import os
import random
import sqlite3
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import accumulate, cycle, islice
from pathlib import Path
from typing import Any

from jamak import Archive, Caption, JamakWarning, Reading, Shot, hangul, textfile
from jamak.index import files, lines, store
from jamak.index.database import opened, transaction
from jamak.index.files import Content
from jamak.index.schema import id_range
from jamak.index.tokens import line_tokens
from jamak.results import Kind, role_of

CAPTIONS_A_FILE = 1000  # about an hour of news
MOST_WRITTEN = 1500  # files; further ones repeat these
LONGEST_LINE = 24  # characters
FIRST_DAY, DAYS = date(2010, 1, 1), 3652
CHANNELS = ("KBS", "MBC", "SBS", "YTN")
# Each fifty lines, as blocks of a kind and a number of lines. Half of the lines share a block with another.
PATTERN: list[tuple[Kind, int]] = [
    *[("ticker", 1), ("headline", 1), ("headline", 1), ("name", 2), ("graphic", 3), ("scene", 1)],
    *[("subtitle", 2), ("subtitle", 1), ("subtitle", 1)] * 10,
    ("subtitle", 1),
]


def lines_from_text(paths: list[Path], rng: random.Random) -> Iterator[str]:
    """Runs of words from real sentences, as long as captions are. They repeat once the text is used up."""
    sentences = [line for path in paths for line in textfile.read_lines(path)]
    rng.shuffle(sentences)
    for words in map(str.split, cycle(sentences)):
        line, length = "", rng.randint(8, LONGEST_LINE)
        for word in words:
            if line and len(line) + len(word) >= length:
                yield line
                line = ""
            line = f"{line} {word[:LONGEST_LINE]}".lstrip()
        yield line


def lines_from_frequencies(rng: random.Random) -> Iterator[str]:
    """Korean words and endings drawn by their frequency, joined in twos as they are in writing."""
    from wordfreq import get_frequency_dict

    frequencies = get_frequency_dict("ko")
    words, weights = list(frequencies), list(accumulate(frequencies.values()))
    while True:
        drawn = rng.choices(words, cum_weights=weights, k=2 * rng.randint(2, 5))
        yield " ".join(map(str.__add__, drawn[::2], drawn[1::2]))


def captions_of(texts: Iterator[str], rng: random.Random) -> Iterator[Caption]:
    start = 0.0
    for block, (kind, size) in enumerate(cycle(PATTERN)):
        for row, text in enumerate(islice(texts, size)):
            if kind == "name" and row == 0:
                text = rng.choice("김이박최정강조윤") + "".join(rng.choices("민서준영수지현우진희철성은호경미", k=2))
            box, sureness = (200, 500 + 60 * row, 1000, 550 + 60 * row), round(1 - rng.random() ** 8, 3)
            yield Caption(text, start, start + 3, box, sureness, role_of(kind), kind, block)
        start += 3.6 * size


def path_of(number: int, rng: random.Random) -> str:
    """The dates bear no relation to the order of indexing, which is the hardest case for sorting by them."""
    name = f"{rng.choice(CHANNELS)}_{FIRST_DAY + timedelta(rng.randrange(DAYS)):%Y%m%d}_2100_뉴스_{number:06}.ts"
    return f"/archive/{number // 100:03}/{name}"


def write_files(db: sqlite3.Connection, count: int, texts: Iterator[str], rng: random.Random) -> None:
    shots = tuple(Shot(start, start + 6.0) for start in range(0, 3600, 6))
    for number in range(count):
        captions = tuple(islice(captions_of(texts, rng), CAPTIONS_A_FILE))
        reading = Reading(path_of(number, rng), 1280, 720, 3600.0, shots, captions)
        store.save(db, reading.source, store.Result(reading, Content(number, 0, "", ""), "none"))


def repeat_files(db: sqlite3.Connection, written: int, count: int) -> None:
    """Fill the index up to `count` files, with the rows that the writer would make of the `written` ones again."""
    db.create_function("line_tokens", 3, line_tokens)
    for table, select in (
        ("tokens", "line_tokens(folded, role, kind) FROM captions"),
        ("block_tokens", "line_tokens(replace(folded, char(10), ''), 'caption', NULL) FROM blocks"),
    ):
        db.execute(f"CREATE TEMP TABLE known_{table} (id INTEGER PRIMARY KEY, line TEXT)")
        db.execute(f"INSERT INTO known_{table} SELECT id, {select}")
    moved = "{0} + :shift, {1} FROM {2} WHERE {0} BETWEEN :first AND :last".format
    of_caption = f"folded, {lines.COLUMNS}"
    of_file = "read_at, size, mtime_ns, sample, digest, weights, settings, width, height, duration, shot_count, "
    of_file += "caption_count, has_kinds"
    statements = [
        f"UPDATE files SET ({of_file}) = (SELECT {of_file} FROM files WHERE id = :old) WHERE id = :new",
        "INSERT INTO shots SELECT :new, start, end FROM shots WHERE file_id = :old",
        f"INSERT INTO captions (id, {of_caption}) SELECT {moved('id', of_caption, 'captions')}",
        f"INSERT INTO tokens (rowid, line) SELECT {moved('id', 'line', 'known_tokens')}",
        "INSERT INTO kinds SELECT :new, kind, first_turn FROM kinds WHERE file_id = :old",
        f"INSERT INTO blocks SELECT {moved('id', 'members, folded', 'blocks')}",
        f"INSERT INTO block_tokens (rowid, line) SELECT {moved('id', 'line', 'known_block_tokens')}",
        f"INSERT INTO appearances SELECT {moved('line_id', 'name, title, start, end', 'appearances')}",
    ]
    rng = random.Random(2)
    for number in range(written, count):
        with transaction(db):
            old, new = number % written + 1, files.register(db, path_of(number, rng))
            first, last = id_range(old)
            values = {"old": old, "new": new, "first": first, "last": last, "shift": id_range(new)[0] - first}
            for statement in statements:
                db.execute(statement, values)


def build(db: Path, captions: int, texts: Iterator[str], rng: random.Random) -> None:
    partial = db.with_name(f"{db.name}.partial")
    partial.unlink(missing_ok=True)
    count = max(1, captions // CAPTIONS_A_FILE)
    written = min(count, MOST_WRITTEN)
    with opened(partial, create=True) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        began = time.process_time()
        write_files(connection, written, texts, rng)
        spent = (time.process_time() - began) / (written * CAPTIONS_A_FILE)
        print(f"Making and writing a caption took {1e6 * spent:.0f} µs of CPU.")
        if written < count:
            repeat_files(connection, written, count)
    partial.replace(db)


def query_kinds(db: Path, rng: random.Random) -> dict[str, Callable[[], tuple[str, dict[str, Any]]]]:
    """For each kind of query, a function that draws one from the indexed lines."""
    with opened(db) as connection:
        paths = dict(connection.execute("SELECT id, path FROM files"))
        chosen = [lines.of_file(connection, file_id) for file_id in rng.sample(list(paths), min(20, len(paths)))]
    sample = [caption.text.split() for captions in chosen for caption in captions.values()]
    words = [word for line in sample for word in line if all(map(hangul.is_syllable, word))]
    long_lines = [line for line in sample if len(line) >= 3]

    def word(least: int, most: int = 6) -> str:
        return next(drawn[:most] for drawn in iter(lambda: rng.choice(words), "") if len(drawn) >= least)

    def mistyped(text: str) -> str:
        place, part = rng.randrange(len(text)), rng.randrange(3)
        jamo = list(hangul.decompose(text[place]))
        jamo[part] = rng.randrange(len((hangul.INITIALS, hangul.VOWELS, hangul.FINALS)[part]))
        return text[:place] + hangul.compose(*jamo) + text[place + 1 :]

    def initials(text: str) -> str:
        return "".join(hangul.INITIALS[hangul.decompose(char)[0]] for char in text)

    def period(days: int) -> dict[str, Any]:
        first = FIRST_DAY + timedelta(rng.randrange(DAYS - days))
        return {"since": first, "until": first + timedelta(days - 1)}

    def any_exact() -> str:
        return rng.choice([word(1, 1), word(2, 2), word(3), " ".join(rng.sample(rng.choice(long_lines), 2))])

    fuzzy = {"fuzzy": True}
    return {
        "one syllable": lambda: (word(1, 1), {}),
        "two syllables": lambda: (word(2, 2), {}),
        "a longer word": lambda: (word(3), {}),
        "two words of a line": lambda: (" ".join(rng.sample(rng.choice(long_lines), 2)), {}),
        "two unrelated words": lambda: (f"{word(2)} {word(2)}", {}),
        "initials": lambda: (initials(word(2)), {}),
        "no hit": lambda: ("".join(word(1, 1) for _ in range(4)), {}),
        "in one folder": lambda: (word(2), {"path": str(Path(rng.choice(list(paths.values()))).parent)}),
        "tickers, 0.9 sure": lambda: (word(2), {"roles": ["ticker"], "min_confidence": 0.9}),
        "fuzzy, two syllables": lambda: (mistyped(word(2, 2)), fuzzy),
        "fuzzy, a longer word": lambda: (mistyped(word(3)), fuzzy),
        "fuzzy, two words": lambda: (f"{mistyped(word(2))} {word(2)}", fuzzy),
        "by date: newest or oldest first": lambda: (any_exact(), {"sort": rng.choice(["newest", "oldest"])}),
        "by date: in a week": lambda: (any_exact(), period(7)),
        "by date: in a year": lambda: (any_exact(), period(365)),
        "by date: five years of a channel, newest first": lambda: (
            any_exact(),
            {"sort": "newest", "channel": "KBS", **period(1826)},
        ),
    }


def report(name: str, seconds: list[float]) -> None:
    ordered = sorted(seconds)
    median, p95 = (1000 * ordered[min(len(ordered) - 1, int(share * len(ordered)))] for share in (0.5, 0.95))
    print(f"| {name} | {median:.1f} | {p95:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--db", type=Path, required=True, help="the index to build, or to use again")
    parser.add_argument("--captions", type=int, default=1_000_000)
    parser.add_argument("--text", type=Path, nargs="+", help="files of Korean sentences; by default, wordfreq's words")
    parser.add_argument("--queries", type=int, default=100, help="of each kind")
    parser.add_argument("--cpu-time", action="store_true", help="count CPU time, for a machine that is busy")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", JamakWarning)  # of a week in which nothing was aired

    if not arguments.db.exists():
        rng = random.Random(0)
        texts = lines_from_text(arguments.text, rng) if arguments.text else lines_from_frequencies(rng)
        build(arguments.db, arguments.captions, texts, rng)
    archive = Archive(arguments.db)
    print(f"{archive.status().captions:,} captions in {arguments.db.stat().st_size / 1e6:,.0f} MB.\n")
    print("| First page of 50 | Median, ms | p95, ms |\n|---|---:|---:|")

    def cpu_time() -> float:
        return time.process_time() + sum(os.times()[2:4])

    clock = cpu_time if arguments.cpu_time else time.perf_counter

    def timed(call: Callable[..., object], *args: Any, **kwargs: Any) -> float:
        began = clock()
        call(*args, **kwargs)
        return clock() - began

    kinds = query_kinds(arguments.db, random.Random(1))
    groups: dict[str, list[float]] = {"**all exact**": [], "**all fuzzy**": [], "**all by date**": []}
    for name, draw in kinds.items():
        drawn = [draw() for _ in range(arguments.queries)]
        seconds = [timed(archive.search, query, **options) for query, options in drawn]
        groups[f"**all {'fuzzy' if 'fuzzy' in name else 'by date' if 'by date' in name else 'exact'}**"] += seconds
        report(name, seconds)
    for name, seconds in groups.items():
        report(name, seconds)
    # A count's time follows the word's frequency, whose long tail takes more draws to measure.
    words = [kinds["two syllables"]()[0] for _ in range(3 * arguments.queries)]
    counts = [timed(archive.count, word, by="month") for word in words]
    report("**a count by month of two syllables**", counts)
    report("**the list of people**", [timed(archive.people) for _ in range(3)])
    command = [str(Path(sys.executable).with_name("jamak")), "search", "--db", str(arguments.db)]
    queries = [kinds["two syllables"]()[0] for _ in range(max(1, arguments.queries // 5))]
    process = [timed(subprocess.run, [*command, query], capture_output=True, check=True) for query in queries]
    report("**the whole `jamak search` process**", process)
    slowest, word = max(zip(counts, words, strict=True))
    print(
        f"\nThe slowest count took {slowest:.1f} s: {word}, with {sum(row.hits for row in archive.count(word)):,} hits."
    )


if __name__ == "__main__":
    main()
