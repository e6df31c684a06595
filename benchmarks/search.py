"""Time searches on a large made-up index.

    python benchmarks/search.py --captions 1000000 --db /tmp/million.db [--text FILE ...] [--against CHECKOUT ...]

The first 1.5 million captions go through the indexer's own write path. Further files repeat their rows under new dates,
which is several times quicker. Each file is one transaction, and the index is not optimised afterwards. It is kept, and
used again if it is there. Each query opens the index anew, as `jamak search` and the page do.

`--against` times other checkouts in the same run, query by query in turn. Each gets an index of its own version with
the same rows, beside the first.
"""

import argparse
import json
import os
import random
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from datetime import date, timedelta
from itertools import accumulate, cycle, islice
from pathlib import Path
from typing import Any

from jamak import Archive, Caption, Reading, Shot, hangul, textfile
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

# Runs in a checkout: times each call that it is sent, and answers null for one that its version lacks.
TIMER = """
import json, sys, time, warnings
from jamak import Archive
warnings.simplefilter("ignore")
archive, clock = Archive(sys.argv[1]), getattr(time, sys.argv[2])
for line in sys.stdin:
    method, arguments, options = json.loads(line)
    began = clock()
    try:
        getattr(archive, method)(*arguments, **options)
        print(clock() - began, flush=True)
    except (TypeError, AttributeError):
        print("null", flush=True)
"""
CREATOR = "import sys\nfrom jamak.index.database import opened\nwith opened(sys.argv[1], create=True): pass"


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
    of_file += "caption_count, has_kinds, covered"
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


def python_in(checkout: Path, *arguments: object) -> dict[str, Any]:
    """The arguments of a subprocess that imports that checkout's jamak."""
    environment = os.environ | {"PYTHONPATH": str(checkout.absolute() / "src")}
    return {"args": [sys.executable, "-c", *map(str, arguments)], "env": environment}


def index_for(checkout: Path, db: Path) -> Path:
    """An index of the checkout's version, with all the tables and columns of `db` that it knows."""
    target = db.with_name(f"{db.stem}-{checkout.resolve().name}.db")
    if target.exists():
        return target
    partial = target.with_name(f"{target.name}.partial")
    partial.unlink(missing_ok=True)
    subprocess.run(**python_in(checkout, CREATOR, partial), check=True)
    with closing(sqlite3.connect(partial)) as old:
        old.execute("PRAGMA journal_mode = OFF")
        old.execute("ATTACH ? AS new", [str(db)])
        tables = "SELECT name FROM main.sqlite_master WHERE sql LIKE 'CREATE TABLE%' AND name NOT LIKE 'sqlite%'"
        for (table,) in old.execute(tables).fetchall():
            theirs, ours = ([row[1] for row in old.execute(f"PRAGMA {s}.table_info({table})")] for s in ("main", "new"))
            if columns := ", ".join(column for column in theirs if column in ours):
                old.execute(f"DELETE FROM main.{table}")
                old.execute(f"INSERT INTO main.{table} ({columns}) SELECT {columns} FROM new.{table}")
        old.commit()
        old.execute("PRAGMA main.journal_mode = WAL")
    return partial.replace(target)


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
        "narrowed: --word-start": lambda: (any_exact(), {"word_start": True}),
        "narrowed: --word-start, of a word's middle": lambda: (word(3)[1:3], {"word_start": True}),
        "narrowed: --without": lambda: ((longer := word(3))[:2], {"without": [longer[:3], word(2)]}),
        "by date: newest or oldest first": lambda: (any_exact(), {"sort": rng.choice(["newest", "oldest"])}),
        "by date: in a week": lambda: (any_exact(), period(7)),
        "by date: in a year": lambda: (any_exact(), period(365)),
        "by date: five years of a channel, newest first": lambda: (
            any_exact(),
            {"sort": "newest", "channel": "KBS", **period(1826)},
        ),
    }


def report(name: str, rows: list[list[float | None]]) -> None:
    """`rows` has, for each query, the seconds that each checkout took."""
    cells = []
    for seconds in zip(*rows, strict=True):
        ordered = sorted(each for each in seconds if each is not None)
        for share in (0.5, 0.95):
            cells.append(f"{1000 * ordered[min(len(ordered) - 1, int(share * len(ordered)))]:.1f}" if ordered else "")
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--db", type=Path, required=True, help="the index to build, or to use again")
    parser.add_argument("--captions", type=int, default=1_000_000)
    parser.add_argument("--text", type=Path, nargs="+", help="files of Korean sentences; by default, wordfreq's words")
    parser.add_argument("--queries", type=int, default=100, help="of each kind")
    parser.add_argument("--cpu-time", action="store_true", help="count CPU time, for a machine that is busy")
    parser.add_argument("--against", type=Path, nargs="+", default=[], help="other checkouts, to time in the same run")
    parser.add_argument("--only", default="", help="only the kinds of query with this in their name, such as fuzzy")
    arguments = parser.parse_args()

    if not arguments.db.exists():
        rng = random.Random(0)
        texts = lines_from_text(arguments.text, rng) if arguments.text else lines_from_frequencies(rng)
        build(arguments.db, arguments.captions, texts, rng)
    archive = Archive(arguments.db)
    print(f"{archive.status().captions:,} captions in {arguments.db.stat().st_size / 1e6:,.0f} MB.\n")
    checkouts = {Path(__file__).parents[1]: arguments.db}
    checkouts |= {checkout: index_for(checkout, arguments.db) for checkout in arguments.against}
    names = ["", *(f"{checkout.resolve().name}: " for checkout in arguments.against)]
    print(f"| First page of 50 | {' | '.join(f'{name}Median, ms | p95, ms' for name in names)} |")
    print("|---" + "|---:" * 2 * len(names) + "|")
    clock = "process_time" if arguments.cpu_time else "perf_counter"
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        timers = [
            stack.enter_context(subprocess.Popen(**python_in(checkout, TIMER, db, clock), **pipes))
            for checkout, db in checkouts.items()
        ]
        measure(timers, arguments)


def measure(timers: list[Any], arguments: argparse.Namespace) -> None:
    rng = random.Random(3)

    def timed(method: str, *values: str, **options: Any) -> list[float | None]:
        seconds = {}
        for timer in rng.sample(timers, len(timers)):  # so that none always finds the processor's caches warm
            print(json.dumps([method, values, options], default=str), file=timer.stdin, flush=True)
            seconds[timer] = json.loads(timer.stdout.readline())
        return [seconds[timer] for timer in timers]

    timed("search", "처음", fuzzy=True)  # imports, and the table of Hanja
    kinds = query_kinds(arguments.db, random.Random(1))
    groups: dict[str, list[list[float | None]]] = {}
    for name, draw in kinds.items():
        drawn = [draw() for _ in range(arguments.queries)]
        if arguments.only in name:
            report(name, rows := [timed("search", query, **options) for query, options in drawn])
            group = next((group for group in ("fuzzy", "narrowed", "by date") if name.startswith(group)), "exact")
            groups.setdefault(f"**all {group}**", []).extend(rows)
    for name, rows in groups.items():
        report(name, rows)
    if arguments.only not in "count":
        return
    # A count's time follows the word's frequency, whose long tail takes more draws to measure.
    words = [kinds["two syllables"]()[0] for _ in range(3 * arguments.queries)]
    report("**a count by month of two syllables**", counts := [timed("count", word, by="month") for word in words])
    report("**the list of people**", [timed("people") for _ in range(3)])
    slowest, word = max((row[0] or 0, word) for row, word in zip(counts, words, strict=True))
    hits = sum(row.hits for row in Archive(arguments.db).count(word))
    print(f"\nThe slowest count took {slowest:.1f} s: {word}, with {hits:,} hits.")

    def clock() -> float:
        return sum(os.times()[2:4]) if arguments.cpu_time else time.perf_counter()

    command, seconds = [sys.executable, "-m", "jamak", "search", "--db", str(arguments.db)], []
    for word in words[: max(1, arguments.queries // 5)]:
        began = clock()
        subprocess.run([*command, word], capture_output=True, check=True)
        seconds.append(clock() - began)
    print(f"A whole `jamak search` process took {1000 * sorted(seconds)[len(seconds) // 2]:.0f} ms (the median).")


if __name__ == "__main__":
    main()
