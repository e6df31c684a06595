"""`jamak index`."""

import sys
import time
import warnings
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, closing_on_sigterm, counted, log, logs_to_a_file, now
from jamak.cli.common import EXIT_FAILED, with_read_options
from jamak.cli.status import Format, check_format
from jamak.errors import JamakError, UsageError
from jamak.options import ReadOptions

if TYPE_CHECKING:
    from jamak.archive import Summary

_SUFFIXES_SHOWN = 30


@with_read_options("explain")
def index(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATH...", help="Folders, videos and stills. With none, the folders of earlier runs."),
    ] = None,
    db: Db = DEFAULT_DB,
    workers: Annotated[
        int | None, typer.Option("--workers", metavar="N", help="Files read at once. By default one per two cores.")
    ] = None,
    ray: Annotated[str | None, typer.Option("--ray", metavar="ADDRESS", help="Read on this Ray cluster.")] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Forget missing files under the PATHs, or anywhere if none is given.")
    ] = False,
    outdated: Annotated[
        bool, typer.Option("--outdated", help="Also read again what other weights or options read.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Read every file again.")] = False,
    timeout: Annotated[
        float, typer.Option("--timeout", metavar="SECONDS", help="Give a file up after this long without progress.")
    ] = 300,
    catalogue: Annotated[
        str | None,
        typer.Option("--catalogue", metavar="FILE", help="A CSV file of air dates, channels and programmes."),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(
            "--exclude", metavar="GLOB", help="Leave out files and folders such as '*_proxy.mp4'. Repeatable."
        ),
    ] = None,
    pattern: Annotated[
        str | None,
        typer.Option("--pattern", metavar="PATTERN", help="What paths mean, as in '{channel}/{year}/{month}/{day}'."),
    ] = None,
    doubtful: Annotated[
        bool, typer.Option("--doubtful", help="Also read again the files whose text `jamak check` doubts.")
    ] = False,
    format: Format = "table",
    *,
    options: ReadOptions,
) -> None:
    """Read new and changed files into the index. Stop it at any time; the next run goes on."""
    from jamak.archive.folders import timestamp
    from jamak.archive.run import Run, RunOptions
    from jamak.cli.index_progress import Watcher, showing
    from jamak.formats.tables import json_line

    check_format(format)
    chosen = RunOptions(
        workers=workers,
        ray=ray,
        prune=prune,
        outdated=outdated,
        force=force,
        timeout=timeout,
        catalogue=catalogue,
        exclude=tuple(exclude or ()),
        pattern=pattern,
        doubtful=doubtful,
    )
    unattended = chosen.means_remembered(paths or [])
    timed = logs_to_a_file() or (unattended and not sys.stderr.isatty())
    say = partial(log, timed=timed)
    started, began = time.time(), time.monotonic()
    with closing_on_sigterm(), showing() as show, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        run = Run(db, chosen, options, Watcher(show, say, unattended=unattended))
        try:
            summary = run(paths or [])
        except BaseException as error:
            if run.summary.read:
                say(f"kept so far: {_describe(run.summary, time.monotonic() - began)}")
            if timed and not isinstance(error, UsageError):
                say(f"error: {error}" if isinstance(error, JamakError) else "stopped before the end")
                if isinstance(error, JamakError):
                    raise typer.Exit(EXIT_FAILED) from None
            raise
    if summary.passed_over:
        say(_passed_over(summary.passed_over))
    if summary.partial:
        say(f"{counted(summary.partial, 'file')} read only in part, with --from or --to; `jamak status` lists them")
    say(_describe(summary, time.monotonic() - began) + ("" if timed or sys.stderr.isatty() else f", at {now()}"))
    ok = len(summary.failed) == (summary.failed_again if unattended else 0)
    if format == "json":
        sys.stdout.write(
            json_line({"ok": ok, "started": timestamp(started), "ended": timestamp(time.time())} | summary.to_dict())
        )
    if not ok:
        raise typer.Exit(EXIT_FAILED)


def _passed_over(suffixes: dict[str, int]) -> str:
    listed = ", ".join(
        f"{count:,} {suffix or 'without a suffix'}" for suffix, count in islice(suffixes.items(), _SUFFIXES_SHOWN)
    )
    more = f", and {len(suffixes) - _SUFFIXES_SHOWN:,} other suffixes" if len(suffixes) > _SUFFIXES_SHOWN else ""
    return f"passed over {counted(sum(suffixes.values()), 'other file')}: {listed}{more}"


def _describe(summary: "Summary", elapsed: float) -> str:
    read = f"{counted(summary.read, 'file')} read"
    if summary.read:
        read += f" ({clock(summary.duration)} of video, {counted(summary.captions, 'caption')})"
    counts = {"unchanged": summary.unchanged, "moved": summary.moved, "copied": summary.copied}
    counts |= {"restored": summary.restored, "pruned": summary.pruned, "catalogued": summary.catalogued}
    counts |= {
        "with new subtitles": summary.subtitled,
        "excluded": summary.excluded,
        "still being written": summary.waiting,
    }
    again = f" ({summary.failed_again:,} as before)" if summary.failed_again else ""
    rest = [f"{count:,} {name}" for name, count in {**counts, f"failed{again}": len(summary.failed)}.items() if count]
    if not summary.read and not rest:
        return "found no videos or stills to read, and nothing to prune"
    return f"{', '.join([read, *rest])}, in {clock(elapsed)}"
