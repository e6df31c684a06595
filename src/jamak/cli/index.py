"""`jamak index`."""

import time
from itertools import islice
from typing import TYPE_CHECKING, Annotated

import typer

from jamak.cli.archive_common import DEFAULT_DB, Db, clock, counted
from jamak.cli.common import EXIT_FAILED, say, with_read_options
from jamak.options import ReadOptions

if TYPE_CHECKING:
    from jamak.archive import Summary

_SUFFIXES_SHOWN = 30


@with_read_options("explain")
def index(
    paths: Annotated[list[str] | None, typer.Argument(metavar="PATH...", help="Folders, videos and stills.")] = None,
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
    *,
    options: ReadOptions,
) -> None:
    """Read new and changed files into the index. Stop it at any time; the next run goes on."""
    from jamak.archive.run import Run, RunOptions
    from jamak.cli.index_progress import watching

    chosen = RunOptions(
        workers=workers, ray=ray, prune=prune, outdated=outdated, force=force, timeout=timeout, catalogue=catalogue
    )
    began = time.monotonic()
    with watching() as observer:
        run = Run(db, chosen, options, observer)
        try:
            summary = run(paths or [])
        except BaseException:
            if run.summary.read:
                say(f"kept so far: {_describe(run.summary, time.monotonic() - began)}")
            raise
    if summary.passed_over:
        say(_passed_over(summary.passed_over))
    say(_describe(summary, time.monotonic() - began))
    if summary.failed:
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
    counts |= {"pruned": summary.pruned, "catalogued": summary.catalogued}
    rest = [f"{count:,} {name}" for name, count in {**counts, "failed": len(summary.failed)}.items() if count]
    if not summary.read and not rest:
        return "found no videos or stills to read, and nothing to prune"
    return f"{', '.join([read, *rest])}, in {clock(elapsed)}"
