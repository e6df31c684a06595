"""The flags by which `read` and `export` choose the lines of a subtitle file, and the note of what they left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jamak import textfile
from jamak.cli.common import say, say_warning
from jamak.cli.words import LIST_LIMIT
from jamak.errors import InputError, UsageError
from jamak.results import DEFAULT_KINDS, KINDS, ROLES, Reading

if TYPE_CHECKING:
    from jamak.formats.selection import Selection

Roles = Annotated[
    str | None,
    typer.Option("--roles", metavar="LIST", help=f"Every line of these roles: any of {','.join(ROLES)}, or all."),
]
Kinds = Annotated[
    str | None,
    typer.Option(
        "--kinds",
        metavar="LIST",
        help=f"What subtitle files hold: any of {','.join(KINDS)}, or all. By default {','.join(DEFAULT_KINDS)}.",
    ),
]
Lanes = Annotated[
    str | None,
    typer.Option("--lanes", metavar="LIST", help="Every line of these lanes, as in 0,2. `jamak lanes` lists them."),
]
Language = Annotated[str | None, typer.Option("--language", metavar="ko|en", help="Only the lines in this language.")]
Drop = Annotated[
    Path | None,
    typer.Option("--drop", metavar="FILE", help="Leave out lines like these, one a line, such as an uploader's mark."),
]
Placed = Annotated[bool, typer.Option("--placed", help="Make each block a cue of its own, at its place.")]


class Chooser:
    """Checks the flags before any work, and then renders each reading, counting what it leaves out."""

    def __init__(
        self,
        roles: str | None,
        kinds: str | None,
        language: str | None,
        drop: Path | None,
        placed: bool,
        lanes: str | None = None,
    ) -> None:
        from jamak.formats.selection import LANGUAGES, Selection
        from jamak.lanes import parse_lanes

        if language is not None and language.lower() not in LANGUAGES:
            raise UsageError(f"--language must be {' or '.join(LANGUAGES)}, not {language!r}")
        self._selection = Selection(
            roles=None if roles is None else parse_roles(roles),
            kinds=None if kinds is None else _parse_list(kinds, "--kinds", KINDS),
            language=language and language.lower(),
            drop=_read_marks(drop) if drop else (),
            lanes=None if lanes is None else parse_lanes(lanes, "--lanes"),
        )
        self._placed = placed
        filters = {"--kinds": kinds, "--lanes": lanes, "--language": language, "--drop": drop}
        self._filters = [flag for flag, given in filters.items() if given]
        self._left_out = Counter[str]()
        self._kept = self._without_kind = 0

    def warn_of_idle_flags(self, format: str) -> None:
        from jamak import formats

        if self._filters and format not in (*formats.SUBTITLE_FORMATS, "txt"):
            say_warning(f"{format} keeps every line; {' and '.join(self._filters)} can shape subtitles and txt only")
        if self._placed and format not in formats.PLACED_FORMATS:
            say_warning(f"--placed does nothing to {format}; it is for {', '.join(formats.PLACED_FORMATS)}")

    def render(self, reading: Reading, format: str) -> str:
        """Raises InputError if the reading lacks a lane that was asked for."""
        from jamak import formats
        from jamak.lanes import check_lanes

        selection = self._selection
        if format == "txt" and self._filters:
            selection = replace(selection, roles=ROLES if selection.kinds is None else None)
        elif format not in formats.SUBTITLE_FORMATS:
            return formats.render(reading, format)
        check_lanes(reading, selection.lanes or ())
        chosen, left_out = selection.apply(reading)
        self._left_out += left_out
        self._kept += len(chosen.captions)
        self._without_kind += sum(caption.kind is None for caption in chosen.captions)
        return formats.render(chosen, format, ROLES, placed=self._placed)

    def report(self, source: str) -> None:
        """Say in one line what was left out since the last report."""
        if self._without_kind and self._selection.kinds is not None and len(self._selection.kinds) < len(KINDS):
            say_warning(f"{source}: lines that an older release indexed have no kind, so they went by their role")
        if self._left_out:
            (say if self._kept else say_warning)(f"{source}: {_note(self._left_out, self._kept, self._selection)}")
        self._left_out.clear()
        self._kept = self._without_kind = 0


def _note(left_out: Counter[str], kept: int, selection: "Selection") -> str:
    from jamak.formats.selection import DROPPED, OTHER_LANE, OTHER_LANGUAGE

    asked_for = {OTHER_LANGUAGE: "by --language", DROPPED: "by --drop", OTHER_LANE: "by --lanes"}
    counts = ", ".join(f"{count:,} {asked_for.get(reason, reason)}" for reason, count in left_out.most_common())
    note = f"left out {left_out.total():,} of {left_out.total() + kept:,} lines ({counts})"
    if left_out.keys() <= asked_for.keys():
        return note
    if given := [f"{flag} all" for flag, on in {"--kinds": selection.kinds, "--roles": selection.roles}.items() if on]:
        return f"{note}; {' '.join(given)} brings them back"
    return f"{note}; --kinds LIST brings kinds back, and --roles all everything"


def parse_roles(text: str) -> tuple[str, ...]:
    return _parse_list(text, "--roles", ROLES)


def _parse_list(text: str, flag: str, allowed: Sequence[str]) -> tuple[str, ...]:
    names = {name.strip().lower() for name in text.split(",")}
    if not names <= {*allowed, "all"}:
        raise UsageError(f"{flag} takes any of {','.join(allowed)}, or all, not {text!r}")
    return tuple(name for name in allowed if names & {name, "all"})


def _read_marks(path: Path) -> list[str]:
    try:
        marks = textfile.read_lines(path, LIST_LIMIT)
    except InputError as error:
        raise UsageError(f"--drop {error}") from error
    if not marks:
        say_warning(f"--drop {path}: the file holds no lines")
    return marks
