"""JSON, CSV and plain text: one entry a caption, whatever its role."""

import csv
import io
import json
import unicodedata
from collections.abc import Mapping
from typing import Any

from jamak.results import Reading

# The columns that a reading's table and a search's both begin with.
CSV_COLUMNS = ("source", "start", "end", "text", "role", "confidence", "left", "top", "right", "bottom")


def json_line(fields: Mapping[str, Any]) -> str:
    """One line of JSON. The stray bytes of a file name that is not UTF-8 become escapes, which Python reads back."""
    return json.dumps(fields, ensure_ascii=False).encode("utf-8", "backslashreplace").decode() + "\n"


def csv_cell(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would run it as a formula."""
    first = unicodedata.normalize("NFKC", text.lstrip()[:1])  # East Asian Excel takes the full-width signs too
    return "'" + text if first in ("=", "+", "-", "@") or text.startswith(("\t", "\r", "\n")) else text


def as_json(reading: Reading) -> str:
    return json_line(reading.to_dict())


def as_csv(reading: Reading) -> str:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow([*CSV_COLUMNS, "kind", "block", "lane"])
    for c in reading.captions:
        source, text = csv_cell(reading.source), csv_cell(c.text)
        writer.writerow([source, c.start, c.end, text, c.role, c.confidence, *c.box, c.kind, c.block, c.lane])
    return table.getvalue()


def as_text(reading: Reading) -> str:
    return "".join(f"{caption.text}\n" for caption in reading.captions)
