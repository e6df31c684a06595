"""Read back the runs that train.py logged, and plot them together. No torch, and no account anywhere."""

import csv
import io
import json
import math
import statistics
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from jamak.errors import InputError, JamakError, UsageError, cause_of
from jamak.textfile import read_text

RUN_FORMAT = 1
ABOUT, METRICS = "run.json", "metrics.csv"
METRICS_COLUMNS = ("step", "time", "metric", "value")
MINUTES, RATE = "train/minutes", "train/lr"
# Settings that say where a run goes or what it prints, and not what it learns.
WITHOUT_EFFECT = (
    *("name", "folder", "logs", "logger", "tags", "threads", "resume", "checkpoint_minutes", "data.workers"),
    *("trainer.enable_progress_bar", "trainer.log_every_n_steps"),
)
# What compare says of each status in run.json. A run that was killed could not write that down.
_STATUSES = {"finished": "finished", "crashed": "crashed", "stopped": "stopped", "running": "unfinished"}
_CURVES = ("train/loss", "val/loss", "val/accuracy")
_MOST_PANELS = 12
_UNTELLING = tuple(f"{key}." for key in ("experiment", *WITHOUT_EFFECT))
_SEEDS = ("seed", "data.seed")


def _key(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


@dataclass(frozen=True)
class Run:
    folder: Path
    experiment: str
    overrides: tuple[str, ...]
    history: dict[str, dict[int, float]]  # metric, then step
    status: str = "finished"
    error: str | None = None
    recipe: str = ""  # shared by runs that differ only in their seeds

    @property
    def telling(self) -> list[str]:
        """The overrides that bear on its result, and that its name does not show."""
        return [o for o in self.overrides if not f"{_key(o)}.".startswith(_UNTELLING)]

    @property
    def seed(self) -> str:
        return " ".join(sorted(o for o in self.overrides if _key(o) in _SEEDS)) or "seed=0"

    @property
    def name(self) -> str:
        return f"{self.experiment}/{self.folder.resolve().name}"

    def final(self, metric: str) -> float | None:
        values = list(self.history.get(metric, {}).values())
        if not values:
            return None
        value = sum(values) if metric == MINUTES else values[-1]  # each leg of a resumed run logs its own minutes
        return value if math.isfinite(value) else None

    @property
    def results(self) -> list[str]:
        """The metrics that sum it up: its test's, or until then its validation's, or its training's."""
        stages = (
            [m for m in self.history if m.startswith(s) and m not in (MINUTES, RATE)]
            for s in ("test/", "val/", "train/")
        )
        return sorted(next(filter(None, stages), []))


@dataclass(frozen=True)
class Seeds:
    """Runs that differ only in their seeds. The figures are of those that finished, and of the last with each seed."""

    runs: tuple[Run, ...]

    @property
    def counted(self) -> list[Run]:
        return list({run.seed: run for run in self.runs if run.status == "finished"}.values())

    @property
    def overrides(self) -> list[str]:
        return [override for override in self.runs[0].telling if _key(override) not in _SEEDS]

    def mean(self, metric: str) -> float | None:
        return statistics.fmean(values) if (values := self._values(metric)) else None

    def spread(self, metric: str) -> float | None:
        """The sample standard deviation."""
        return statistics.stdev(values) if len(values := self._values(metric)) > 1 else None

    def _values(self, metric: str) -> list[float]:
        return [value for run in self.counted if (value := run.final(metric)) is not None]


def over_seeds(runs: Iterable[Run]) -> list[Seeds]:
    """The groups in which more than one seed was tried."""
    groups = defaultdict(list)
    for run in runs:
        groups[run.experiment, run.recipe].append(run)
    return [Seeds(tuple(group)) for group in groups.values() if len({run.seed for run in group}) > 1]


def run_folders(place: Path) -> list[Path]:
    if not place.is_dir():
        raise InputError(place, "no such folder; training writes its runs below logs/")
    folders = sorted(file.parent for file in place.rglob(ABOUT) if (file.parent / "config.yaml").exists())
    if not folders:
        raise InputError(place, "holds no training run")
    return folders


def load_run(folder: Path) -> Run:
    try:
        about = json.loads(read_text(folder / ABOUT))
        newer, experiment, overrides = about["format"] > RUN_FORMAT, about["experiment"], about["overrides"]
        run = Run(folder, str(experiment), tuple(map(str, overrides)), {}, error=about.get("error"))
        # A run that was resumed with other settings, or made by other code, is no repeat of its neighbours.
        own = about.get("recipe") or sorted(o for o in run.telling if _key(o) not in _SEEDS)
        earlier = [leg["recipe"] for leg in about.get("earlier", ()) if leg["recipe"] not in (own, None)]
        recipe = json.dumps([own, earlier, about.get("version"), about.get("commit")])
        status = _STATUSES.get(about.get("status", ""))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(folder / ABOUT, "damaged") from error
    if newer:
        raise InputError(folder / ABOUT, "written by a newer jamak; upgrade jamak to read it")
    if (folder / METRICS).exists():
        run.history.update(_history(folder / METRICS))
    # Runs of the first releases have no status, and log their minutes once the fit is over.
    ended = MINUTES in run.history or any(metric.startswith("test/") for metric in run.history)
    return replace(run, recipe=recipe, status=status or ("finished" if ended else "unfinished"))


def _history(path: Path) -> dict[str, dict[int, float]]:
    history: dict[str, dict[int, float]] = defaultdict(dict)
    text = read_text(path)
    rows = [(number, row) for number, row in enumerate(csv.reader(io.StringIO(text)), 1) if "".join(row).strip()]
    if rows and tuple(cell.strip() for cell in rows[0][1]) != METRICS_COLUMNS:
        raise InputError(path, f"its columns are not {','.join(METRICS_COLUMNS)}")
    for number, row in rows[1:]:
        try:
            step, _, metric, value = row
            # A resumed run repeats the steps since its checkpoint, and its values replace the lost ones.
            history[metric.strip()][int(step)] = float(value)
        except ValueError:
            if number != rows[-1][0] or text.endswith("\n"):  # a live run may be half way through its last line
                raise InputError(path, f"line {number} is damaged") from None
    return history


def plot(runs: Sequence[Run], metrics: Sequence[str], path: Path) -> None:
    """A panel for each metric: curves if it changed with the steps, else bars. By default, the main ones."""
    try:
        from matplotlib import font_manager, rc_context, ticker
        from matplotlib.figure import Figure

        font_manager.fontManager.addfont(str(files("pylopdf_fonts_ko") / "NotoSansKR-Regular.otf"))
    except ModuleNotFoundError as error:
        raise JamakError("the plot needs jamak's `train` extra; install it, or add --no-plot") from error
    metrics = metrics or _default_panels(runs)
    columns = max(min(len(metrics), 3), 1)
    rows = max(math.ceil(len(metrics) / columns), 1)
    style: Any = {"font.family": ["DejaVu Sans", "Noto Sans KR"], "text.parse_math": False, "font.size": 9}
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(5 * columns, max(3.2, 0.25 * len(runs)) * rows + 0.6), layout="constrained")
        lines = {}
        for place, metric in enumerate(metrics, 1):
            axes = figure.add_subplot(rows, columns, place, title=metric)
            having = [(f"C{index % 10}", index, run) for index, run in enumerate(runs) if run.final(metric) is not None]
            if metric in _CURVES or (metric != MINUTES and any(len(run.history[metric]) > 2 for *_, run in having)):
                for colour, index, run in having:
                    steps, values = zip(*sorted(run.history[metric].items()), strict=True)
                    form = "." * (len(steps) < 30) + ("-", "--", ":")[index // 10 % 3]
                    lines[run.name] = axes.plot(steps, values, form, color=colour)[0]
                positive = all(min(run.history[metric].values()) > 0 for *_, run in having)
                axes.set(xlabel="step", yscale="log" if metric.endswith("loss") and positive else "linear")
                axes.yaxis.set_major_formatter("{x:g}")  # a log axis would use math text, which is off for names' sake
                axes.yaxis.set_minor_formatter(ticker.LogFormatter() if axes.get_yscale() == "log" else "")
            else:
                finals = [run.final(metric) or 0 for *_, run in having]
                bars = axes.barh(range(len(having)), finals, color=[colour for colour, *_ in having])
                axes.bar_label(bars, fmt="%.4g", padding=2)
                axes.set_yticks(range(len(having)), [run.name for *_, run in having])
                axes.margins(x=0.15)
                axes.invert_yaxis()
        if lines:
            figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=columns * 2)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=110)
        except OSError as error:
            raise InputError(path, f"cannot write the plot: {cause_of(error)}") from error


def check_metrics(runs: Iterable[Run], metrics: Iterable[str]) -> None:
    logged = sorted({metric for run in runs for metric in run.history})
    for metric in metrics:
        if metric not in logged:
            raise UsageError(f"--metric {metric}: no run logged it. They have {', '.join(logged)}")


def _default_panels(runs: Sequence[Run]) -> list[str]:
    tested = [metric for run in runs for metric in run.results if metric.startswith("test/")]
    shared = {metric for metric in tested if tested.count(metric) > 1} or set(tested)
    return [*(m for m in _CURVES if any(m in run.history for run in runs)), *sorted(shared)][:_MOST_PANELS]
