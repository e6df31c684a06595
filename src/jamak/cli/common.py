"""What the commands share: the flags of a reading, one-line errors, and standard error's console."""

import functools
import inspect
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jamak import registry, textfile
from jamak.cli.windows import is_closed_pipe
from jamak.cli.words import LIST_LIMIT, words_in
from jamak.errors import InputError, JamakError, JamakWarning, UsageError
from jamak.options import DECODERS, PIPELINES, ReadOptions, Region

if TYPE_CHECKING:
    from rich.console import Console

Command = Callable[..., None]

EXIT_FAILED, EXIT_USAGE, EXIT_INTERRUPTED, EXIT_BROKEN_PIPE = 1, 2, 130, 141

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@functools.cache
def console() -> "Console":
    """Rich's console on standard error. It takes no markup, since file names hold brackets."""
    from rich.console import Console

    return Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(message: object) -> None:
    """One line on standard error, above any progress bar. Control characters, as in a file's name, are spelt out."""
    print(_CONTROL.sub(lambda match: repr(match[0])[1:-1], str(message)), file=sys.stderr, flush=True)


def say_error(error: object) -> None:
    say(f"error: {error}")


def say_warning(warning: object) -> None:
    say(f"warning: {warning}")


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", JamakWarning)
        warnings.showwarning = lambda message, *_, **__: say_warning(message)
        yield


def reporting(command: Command) -> Command:
    """Wrap a command so that its errors and warnings are one line each, with the contract's exit codes."""

    @functools.wraps(command)
    def wrapped(*args: Any, **kwargs: Any) -> None:
        try:
            with _one_line_warnings():
                command(*args, **kwargs)
            sys.stdout.flush()
        except JamakError as error:
            say_error(error)
            raise typer.Exit(EXIT_USAGE if isinstance(error, UsageError) else EXIT_FAILED) from None
        except KeyboardInterrupt:
            say("interrupted")
            raise typer.Exit(EXIT_INTERRUPTED) from None
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            # As under `| head`. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(EXIT_BROKEN_PIPE) from None

    return wrapped


def parse_time(text: str, flag: str) -> float:
    """Seconds from 83.5, 1:23.5 or 0:01:23,500."""
    if not re.fullmatch(r"(\d+:){0,2}(\d+([.,]\d*)?|\.\d+)", text.strip()):
        raise UsageError(f"{flag} takes seconds or H:MM:SS, as in 90 or 1:30, not {text!r}")
    parts = text.replace(",", ".").split(":")
    return sum(float(part) * 60**place for place, part in enumerate(reversed(parts)))


def parse_region(text: str) -> Region:
    try:
        left, top, right, bottom = map(float, text.split(","))
    except ValueError:
        raise UsageError(f"--region takes four fractions, X0,Y0,X1,Y1, as in 0,0.7,1,1, not {text!r}") from None
    return left, top, right, bottom


def read_words(path: Path) -> tuple[str, ...]:
    try:
        words = words_in(textfile.read_text(path, LIST_LIMIT))
    except InputError as error:
        raise UsageError(f"--words {error}") from error
    if not words:
        say_warning(f"--words {path}: the file holds no words")
    return words


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def _read_options(
    device: Annotated[str, _option("--device", "NAME", "auto, cpu, cuda, cuda:N or mps.")] = "auto",
    pipeline: Annotated[str, _option("--pipeline", "NAME", f"One of: {', '.join(PIPELINES)}.")] = "default",
    decoder: Annotated[str, _option("--decoder", "NAME", f"One of: {', '.join(DECODERS)}.")] = "pyav",
    region: Annotated[
        list[str] | None, _option("--region", "X0,Y0,X1,Y1", "Read only here, in fractions of the picture. Repeatable.")
    ] = None,
    fast: Annotated[bool, typer.Option("--fast", help="Skip some frames; times stay within 0.2 s.")] = False,
    skim: Annotated[
        bool, typer.Option("--skim", help="Decode key frames only, where they are at most a second apart.")
    ] = False,
    start: Annotated[str | None, _option("--from", "TIME", "Start here: seconds, or H:MM:SS.")] = None,
    end: Annotated[str | None, _option("--to", "TIME", "Stop here.")] = None,
    stream: Annotated[
        int | None, _option("--stream", "N", "The video to read, where a file holds several; a warning lists them.")
    ] = None,
    checkpoint: Annotated[
        list[Path] | None, _option("--checkpoint", "FILE", "Weights to use instead of the shipped ones. Repeatable.")
    ] = None,
    net: Annotated[
        list[str] | None, _option("--net", "MODULE:CLASS", "The class of your own net in a --checkpoint. Repeatable.")
    ] = None,
    no_language_model: Annotated[
        bool, typer.Option("--no-language-model", help="Go by the picture alone, even for doubtful strokes.")
    ] = False,
    words: Annotated[Path | None, _option("--words", "FILE", "Names and terms to favour, one a line.")] = None,
    min_confidence: Annotated[float, _option("--min-confidence", "0..1", "Drop captions below this.")] = 0.0,
    explain: Annotated[Path | None, _option("--explain", "DIR", "Save each stage's pictures here.")] = None,
) -> ReadOptions:
    for file in checkpoint or ():
        if not file.is_file():
            raise UsageError(f"--checkpoint {file}: no such weights file")
    for name in net or ():
        registry.register_named(name)
    return ReadOptions(
        device=device,
        pipeline=pipeline,
        decoder=decoder,
        regions=tuple(map(parse_region, region or ())),
        fast=fast,
        skim=skim,
        stream=stream,
        start=0.0 if start is None else parse_time(start, "--from"),
        end=None if end is None else parse_time(end, "--to"),
        checkpoints=tuple(checkpoint or ()),
        language_model=not no_language_model,
        words=read_words(words) if words else (),
        min_confidence=min_confidence,
        explain=explain,
    )


def with_read_options(*without: str) -> Callable[[Command], Command]:
    """Give a command the flags of a reading, in place of its keyword-only parameter `options: ReadOptions`.

    `without` names parameters of `_read_options` that the command does not take.
    """
    shared = {name: p for name, p in inspect.signature(_read_options).parameters.items() if name not in without}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapped(**flags: Any) -> None:
            options = _read_options(**{name: flags.pop(name) for name in shared})
            command(**flags, options=options)

        own = [p for name, p in inspect.signature(command, eval_str=True).parameters.items() if name != "options"]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]
        wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapped.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapped

    return decorate
