"""Turn the files of datasets/text.toml into clean lines: one sentence or headline each."""

import csv
import html
import io
import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator

from jamak import charset, hangul
from jamak.synth.downloads import Source, fetch, manifest

_SENTENCE_END = re.compile(r"(?<=[다요까][.?!])\s+|\n")
_ENTITY_TAG = re.compile(r"<([^<>]*):[A-Z]{2}>")
# In a compiled dictionary: nouns, names and places. Longer ones are compounds, and foreign names run together.
_MECAB_NOUN = re.compile(r"\0NN[GP],[^,\0]*,[TF],([가-힣]{2,4}),")
_FULL_WIDTH = str.maketrans("，、。！？：；（）", ",,.!?:;()")
_LONGEST = 300  # characters; anything longer is a table or a list


def _column(text: str, *names: str, delimiter: str = ",") -> Iterator[str]:
    quoting = csv.QUOTE_MINIMAL if delimiter == "," else csv.QUOTE_NONE
    for row in csv.DictReader(io.StringIO(text), delimiter=delimiter, quoting=quoting):  # type: ignore[call-overload]
        yield from (row[name] or "" for name in names)


def _fields(text: str, *names: str) -> Iterator[str]:
    return (html.unescape(record[name]) for record in json.loads(text) for name in names if name in record)


def _klue(text: str) -> Iterator[str]:
    if text.startswith("["):
        return _fields(text, "premise", "hypothesis", "sentence1", "sentence2")
    return (_ENTITY_TAG.sub(r"\1", line.partition("\t")[2]) for line in text.split("\n") if line.startswith("## klue"))


def _dictionary(text: str) -> Iterator[str]:
    for line in text.split("\n"):
        word, hanja, *_ = [*unicodedata.normalize("NFC", line).split(":"), ""]
        if 1 < len(word) == len(hanja) and all(map(hangul.is_syllable, word)) and all(map(charset.is_hanja, hanja)):
            yield f"{word} {hanja}"


# A source's `form`, and how its lines are found.
FORMS: dict[str, Callable[[str], Iterable[str]]] = {
    "lines": str.splitlines,
    "quoted-lines": lambda text: (",".join(row) for row in csv.reader(text.splitlines())),
    "prose": _SENTENCE_END.split,
    "ynat": lambda text: _column(text, "title", delimiter="\t" if text.startswith("index\t") else ","),
    "wikinews-titles": lambda text: _column(text, "제목"),
    "questions-and-answers": lambda text: _column(text, "Q", "A"),
    "reviews": lambda text: _fields(text, "review"),
    "labelled": lambda text: (line.partition("\t")[2] for line in text.splitlines()),
    "sentence-pairs": lambda text: _column(text, "sentence1", "sentence2", delimiter="\t"),
    "mecab": _MECAB_NOUN.findall,
    "klue": _klue,
    "conllu": lambda text: re.findall(r"(?m)^# text = (.*)", text),
    "dictionary": _dictionary,
}


def cleaned(source: Source) -> list[str]:
    """A fetched source's lines, each once, less those that the reader has no characters for."""
    texts = (file.read_text(encoding="utf-8-sig", errors="replace") for file in source.below(source.folder))
    lines = dict.fromkeys(charset.fold(line.translate(_FULL_WIDTH)) for t in texts for line in FORMS[source.form](t))
    written = charset.mark_foreign if source.kind == "foreign" else str
    return [line for line in lines if 1 < len(line) <= _LONGEST and not charset.unknown(written(line))]


def downloaded_texts(*, lexicon: bool = False) -> dict[str, list[list[str]]]:
    """The lines of each source that is at hand or can be fetched, by kind: the `lexicon`, or all the rest."""
    texts: dict[str, list[list[str]]] = {}
    for source in fetch([source for source in manifest("text") if (source.kind == "lexicon") == lexicon]):
        texts.setdefault(source.kind, []).append(cleaned(source))
    return texts
