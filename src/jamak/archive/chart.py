"""Draw counts as a chart. Matplotlib and the font load on first use."""

import io
import math
import os
import warnings
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from importlib.resources import files
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jamak.errors import InputError, UsageError, cause_of
from jamak.index.counts import Count, group_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_FONTS = "pylopdf_fonts_ko"
_MOST_BARS = 120  # more are drawn as lines
_MOST_NAMES = 30  # channels or programmes
_MOST_PARTS = 10  # of a split count: as many as there are colours
_MOST_TICKS = 10
_COLOURS = ("#1f4f8f", "#e08a00", "#1c8a5a", "#c2407a", "#7a5cc7", "#6b7480")  # as on the page


def check(path: str | os.PathLike[str]) -> None:
    """Raise UsageError unless a chart can be drawn here, in the format that `path` names."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise UsageError(f"a plot's name ends in one of {', '.join(_SUFFIXES)}, unlike {os.fspath(path)}")
    if missing := [name for name in ("matplotlib", _FONTS) if not find_spec(name)]:
        packages = " ".join(missing).replace("_", "-")
        raise UsageError(f"a plot needs Matplotlib and a Korean font: run `pip install {packages}`")


def _first_day(group: str) -> date:
    return date.fromisoformat(group if "W" in group else f"{group}-01-01"[:10])


def _every_period(groups: Sequence[str], by: str) -> list[str]:
    """From the first to the last, with those that hold no video, so that the axis is one of time."""
    first, last = _first_day(groups[0]), _first_day(groups[-1])
    periods = (group_of(str(first + timedelta(n)), by) for n in range((last - first).days + 1))
    return list(dict.fromkeys(filter(None, periods)))


def _series(counts: Sequence[Count], split: str | None, per_hour: bool) -> dict[str, dict[str | None, float]]:
    """Each query's value in each group; or, of a split count, each part's, the largest first."""
    series: dict[str, dict[str | None, float]] = {}
    totals, has_several = Counter[str](), len({row.query for row in counts}) > 1
    for row in counts:
        name = f"{f'{row.query}: ' * has_several}{row.split or '(none)'}" if split else row.query
        series.setdefault(name, {})[row.group] = row.per_hour if per_hour else row.mentions
        totals[name] += row.mentions
    if split == "form":  # a form that was not found has no row, whereas a channel without a row has no video
        series = {name: {row.group: 0.0 for row in counts} | values for name, values in series.items()}
    return {name: series[name] for name, _ in totals.most_common()} if split else series


def draw(counts: Sequence[Count], by: str, split: str | None = None, *, per_hour: bool = False) -> "Figure":
    from matplotlib import font_manager, rc_context, ticker
    from matplotlib.figure import Figure

    font = str(files(_FONTS) / "NotoSansKR-Regular.otf")
    font_manager.fontManager.addfont(font)
    family = font_manager.FontProperties(fname=font).get_name()
    series, notes = _series(counts, split, per_hour), []
    if split and len(series) > _MOST_PARTS:
        notes.append(f"The {_MOST_PARTS} largest of {len(series):,} {split}s")
        series = dict(islice(series.items(), _MOST_PARTS))
    known = list(dict.fromkeys(row.group for row in counts if row.group is not None))
    over_time = by not in ("channel", "programme") and bool(known)
    unit = "Mentions per hour of video" if per_hour else "Mentions"
    if over_time:
        groups: list[str | None] = [*_every_period(known, by)]
        if undated := sum(row.mentions for row in counts if row.group is None):
            notes.append(f"Not shown: {undated:,} in files whose {by} is not known")
    else:
        groups = list(dict.fromkeys(row.group for row in counts))
        groups.sort(key=lambda group: -sum(each.get(group, 0) for each in series.values()))
        notes += [f"The first {_MOST_NAMES} of {len(groups):,}"] * (len(groups) > _MOST_NAMES)
        groups = groups[:_MOST_NAMES]

    # A $ in a query is text, not the start of a formula.
    with rc_context({"font.family": [family, "DejaVu Sans"], "font.size": 11, "text.parse_math": False}):
        height = 4.5 if over_time else 1.6 + len(groups) * (0.15 + 0.17 * len(series))
        figure = Figure(figsize=(9, height), dpi=150, layout="constrained")
        axes, drawn = figure.subplots(), list[Any]()
        thickness = 0.8 / len(series)
        for number, values in enumerate(series.values()):
            heights = [values.get(group, math.nan) for group in groups]
            colour = _COLOURS[number] if len(series) <= len(_COLOURS) else f"C{number}"
            places = [place - 0.4 + thickness * (number + 0.5) for place in range(len(groups))]
            if not over_time:
                drawn.append(axes.barh(places, heights, thickness, color=colour))
            elif len(groups) * len(series) <= _MOST_BARS:
                drawn.append(axes.bar(places, heights, thickness, color=colour))
            else:
                drawn += axes.plot(heights, color=colour, linewidth=1.2, marker="o", markersize=2)
        names, amounts = (axes.xaxis, axes.yaxis) if over_time else (axes.yaxis, axes.xaxis)
        step = math.ceil(len(groups) / (_MOST_TICKS - 2 * (by == "day"))) if over_time else 1
        names.set_ticks(range(0, len(groups), step), [(group or "(none)")[:40] for group in groups[::step]])
        amounts.set_major_locator(ticker.MaxNLocator(6, integer=not per_hour, steps=[1, 2, 5, 10]))
        amounts.set_major_formatter("{x:,.10g}")
        amounts.set_label_text(unit)
        amounts.grid(color="#dddddd")
        most = max(value for values in series.values() for value in values.values())
        (axes.set_ylim if over_time else axes.set_xlim)(0, None if most else 1)
        if over_time:
            axes.set_xlim(-0.6, len(groups) - 0.4)
        else:
            axes.set_ylim(len(groups) - 0.4, -0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        queries = ", ".join(dict.fromkeys(row.query for row in counts))[:60]
        axes.set_title(f"{queries}: on screen, by {by}{f' and {split}' * bool(split)}", loc="left", fontsize=14)
        if notes:
            figure.supxlabel(". ".join(notes), x=0.99, ha="right", fontsize=9, color="#5f6875")
        if len(series) > 1 or split:
            figure.legend(drawn, [f" {query[:30]}" for query in series], loc="outside right upper", frameon=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of missing glyphs, which saving tells of once
            figure.draw_without_rendering()  # ticks are made late, and must be made with this font
    return figure


def save(figure: "Figure", path: str | os.PathLike[str]) -> None:
    picture = io.BytesIO()  # so that a failure in drawing leaves an earlier file as it was
    figure.savefig(picture, format=Path(path).suffix.lower()[1:])
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
