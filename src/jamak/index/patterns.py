"""`--pattern`: what the parts of a path mean, as in `{channel}/{programme}/{year}/{month}/{day}/{time}`."""

import re
import unicodedata
from functools import cache

from jamak.errors import UsageError
from jamak.index import dates

_LONGEST = 200  # characters
_MOST_FREE = 3  # fields of any text in one name; each more multiplies the ways in which a name may fit
_FREE = ("channel", "programme", "*")
_FIELDS = {
    "channel": r"[^/]+?",
    "programme": r"[^/]+?",
    "year": r"\d{4}|\d\d",
    "month": r"\d\d?",
    "day": r"\d\d?",
    "date": r"\d{8}|\d{6}|\d{4}[-._ ]\d\d?[-._ ]\d\d?",
    "time": r"\d\d[-.:_h]?\d\d(?:[-.:_m]?\d\d)?",
}
_PIECE = re.compile(r"\{([^{}]*)\}|(\*+)")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\\", "/").strip("/")


def check_pattern(pattern: str) -> None:
    """Raises UsageError."""
    _compiled(pattern)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    text = _plain(pattern).replace("{program}", "{programme}")
    names = [found[1] for found in _PIECE.finditer(text) if found[1] is not None]
    known = ", ".join(f"{{{name}}}" for name in _FIELDS)
    if len(text) > _LONGEST:
        raise UsageError(f"a pattern is at most {_LONGEST} characters long")
    if not names or not set(names) <= _FIELDS.keys() or re.search("[{}]", _PIECE.sub("", text)):
        raise UsageError(f"a pattern is made of {known}, * and plain text, unlike {pattern!r}")
    if len(set(names)) < len(names):
        raise UsageError(f"the pattern {pattern!r} names a field twice; put * for one of them")
    for part, needs in (("month", {"year"}), ("day", {"month"})):
        if part in names and not needs & set(names):
            raise UsageError(f"the pattern {pattern!r} has a {{{part}}} but no {{{min(needs)}}}")
    if any(sum((found[1] or "*") in _FREE for found in _PIECE.finditer(name)) > _MOST_FREE for name in text.split("/")):
        raise UsageError(f"one name in a pattern takes at most {_MOST_FREE} of {{channel}}, {{programme}} and *")
    pieces = _PIECE.split(text)
    expression = re.escape(pieces[0])
    for name, plain in zip(pieces[1::3], pieces[3::3], strict=True):
        expression += (f"(?P<{name}>{_FIELDS[name]})" if name else "[^/]*?") + re.escape(plain)
    return re.compile(expression, re.IGNORECASE)


def _fit(pattern: str, below: str) -> dict[str, str]:
    """The pattern is tried from the top of the path, and then on its end."""
    expression, names = _compiled(pattern), _plain(below).split("/")
    depth = _plain(pattern).count("/") + 1
    bare = [*names[:-1], names[-1].rpartition(".")[0] or names[-1]]
    for tried in (bare[:depth], names[:depth], bare[-depth:], names[-depth:]):
        if found := expression.fullmatch("/".join(name[:255] for name in tried)):
            return found.groupdict()
    return {}


def stated_by(pattern: str, below: str, day: str | None = None) -> dict[str, str]:
    """Any of `aired`, `channel` and `programme`, from the part of a path below the pattern's folder.

    Empty if it does not fit. A pattern's time goes with the `day` that is known otherwise, if it gives none itself.
    """
    fields = _fit(pattern, below)
    values = {name: " ".join(fields[name].replace("_", " ").split()) for name in _FREE if name in fields}
    parts = [fields[name] for name in ("year", "month", "day") if name in fields]
    try:
        if "date" in fields:
            values["aired"] = dates.parse(fields["date"])
        elif parts:
            values["aired"] = dates.of_parts(*parts)
        if "time" in fields and len(aired := values.get("aired") or day or "") >= len("2019-04-12"):
            values["aired"] = dates.with_time(aired, re.sub(r"\D", "", fields["time"]))
    except dates.DateError:
        return {}
    return {name: value for name, value in values.items() if value}


def fits(pattern: str, below: str) -> bool:
    return bool(stated_by(pattern, below, "2000-01-01"))
