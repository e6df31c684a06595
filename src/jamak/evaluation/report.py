"""One HTML page, with no scripts and no other files, that shows each error beside its picture."""

import base64
import io
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape
from pathlib import Path

from PIL import Image, ImageDraw
from rapidfuzz.distance import Levenshtein

from jamak.errors import InputError
from jamak.evaluation.scoring import Outcome, figures_by_kind, letters
from jamak.formats.subtitles import clock
from jamak.video import frame_at

FAULTS = ("misread", "missed", "stray", "timing", "kind", "spacing or punctuation")
PICTURE_SIZE = (640, 300)  # the most that one takes on the page
MOST_ZOOM = 3
LABEL_COLOUR, READ_COLOUR = "#19c37d", "#ff9d2e"

_STYLE = f"""
:root {{ color-scheme: light dark; --faint: #8884; --muted: #80858c; }}
body {{ font: 16px/1.5 system-ui, "Noto Sans KR", sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }}
h2 {{ margin-top: 2.5rem; }} h2::first-letter {{ text-transform: uppercase; }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto; }}
th, td {{ padding: .3rem .9rem; text-align: right; border-bottom: 1px solid var(--faint); }}
th:first-child {{ text-align: left; padding-left: 0; }}
article {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: .5rem 1.5rem;
  align-items: center; padding: .8rem 0; border-top: 1px solid var(--faint); }}
img {{ max-width: 100%; height: auto; border-radius: 4px; }}
dl {{ display: grid; grid-template-columns: 4rem 1fr; align-items: baseline; margin: 0; }}
dd {{ margin: 0; font-size: 1.25rem; white-space: pre-wrap; overflow-wrap: anywhere; }}
dt, small, .note {{ color: var(--muted); overflow-wrap: anywhere; }}
del, ins {{ text-decoration: none; }} del {{ background: {LABEL_COLOUR}55; }} ins {{ background: {READ_COLOUR}66; }}
nav a, .swap {{ margin-right: 1.2rem; white-space: nowrap; }}
"""


def table_rows(rows: Mapping[str, Mapping[str, float | None]]) -> list[list[str]]:
    """The figures as cells of text, headings first. A figure that does not apply has no column."""
    names = [name for name, value in rows["all"].items() if value is not None]
    body = [[kind, *("-" if row[name] is None else str(row[name]) for name in names)] for kind, row in rows.items()]
    return [["", *names], *body]


def page(outcomes: Sequence[Outcome], settings: str, failures: Sequence[InputError] = ()) -> str:
    """`settings` says what was scored."""
    heading, *body = table_rows(figures_by_kind(outcomes))
    table = "<tr>" + "".join(f"<th>{cell}</th>" for cell in heading) + "</tr>"
    for kind, *cells in body:
        table += f"<tr><th>{escape(kind)}</th>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
    errors = {fault: found for fault in FAULTS if (found := [o for o in outcomes if o.fault == fault])}
    links = " ".join(f'<a href="#{fault.split()[0]}">{fault} ({len(found)})</a>' for fault, found in errors.items())
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>jamak eval</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; """
        """style-src 'unsafe-inline'">""",
        f'<style>{_STYLE}</style><h1>jamak eval</h1><p class="note">{escape(settings)}</p><table>{table}</table>',
        '<p class="note">All but lines are in percent. <del>Green</del> is the label; <ins>orange</ins> was read.</p>',
        f"<nav>{links}</nav>" if errors else "<p>No errors.</p>",
    ]
    if failures:
        parts += ["<h2>not scored</h2>", *(f"<p>{escape(str(failure))}</p>" for failure in failures)]
    if swaps := _swaps(errors.get("misread", [])):
        parts += ["<h2>commonest mistakes</h2>", f'<p lang="ko">{swaps}</p>']
    for fault, found in errors.items():
        parts += [f'<h2 id="{fault.split()[0]}">{fault} ({len(found)})</h2>', *map(_article, found)]
    _whole_picture.cache_clear()
    return "\n".join(parts) + "\n</html>\n"


def _swaps(outcomes: Sequence[Outcome]) -> str:
    counts: Counter[tuple[str, str]] = Counter()
    for outcome in outcomes:
        expected, read = letters(outcome.expected_text), letters(outcome.read_text)
        edits = Levenshtein.editops(expected, read)
        counts.update((expected[e.src_pos], read[e.dest_pos]) for e in edits if e.tag == "replace")
    return " ".join(
        f'<span class="swap"><del>{escape(expected)}</del> → <ins>{escape(read)}</ins> <small>{count}</small></span>'
        for (expected, read), count in counts.most_common(20)
    )


def _article(outcome: Outcome) -> str:
    expected, read = outcome.expected_text, outcome.read_text
    marked_label = marked_read = ""
    for edit in Levenshtein.opcodes(expected, read):
        was, now = escape(expected[edit.src_start : edit.src_end]), escape(read[edit.dest_start : edit.dest_end])
        marked_label += f"<del>{was}</del>" if was and edit.tag != "equal" else was
        marked_read += f"<ins>{now}</ins>" if now and edit.tag != "equal" else now
    notes = [str(outcome.source)]
    if outcome.span and outcome.expected:
        notes.append(f"cue {_span(*outcome.span)}")
    if outcome.span and outcome.read:
        notes.append("read " + ", ".join(dict.fromkeys(_span(c.start, c.end) for c in outcome.read)))
    notes += [
        f"labelled {wanted}, read as {read or 'no kind'}" for wanted, read in outcome.line_kinds if wanted != read
    ]
    if outcome.read:
        notes.append(f"confidence {min(caption.confidence for caption in outcome.read):.2f}")
    return (
        f'<article><div>{_picture(outcome)}</div><div><dl><dt>label</dt><dd lang="ko">{marked_label or "–"}</dd>'
        f'<dt>read</dt><dd lang="ko">{marked_read or "–"}</dd></dl>'
        f"<small>{escape(' · '.join(notes))}</small></div></article>"
    )


def _span(start: float, end: float) -> str:
    return "–".join(clock(round(time * 1000)) for time in (start, end))


@lru_cache(maxsize=1)  # a frame's errors follow one another
def _whole_picture(source: Path, seconds: float) -> Image.Image:
    return Image.fromarray(frame_at(source, seconds))


def _picture(outcome: Outcome) -> str:
    """The place with some room around it and its boxes drawn, or the whole frame where no box is known."""
    spans = [outcome.span, *((c.start, c.end) for c in outcome.read)] if outcome.span else [(0.0, 0.0)]
    try:
        picture = _whole_picture(outcome.source, (max(s[0] for s in spans) + min(s[1] for s in spans)) / 2)
    except InputError as error:
        return f"<small>{escape(error.cause)}</small>"
    boxes = [(box, LABEL_COLOUR) for box in outcome.boxes] + [(c.box, READ_COLOUR) for c in outcome.read]
    left = top = 0
    if boxes:
        lefts, tops, rights, bottoms = zip(*(box for box, _ in boxes), strict=True)
        room = max(12, min(min(box[2] - box[0], box[3] - box[1]) for box, _ in boxes) // 2)
        left = min(max(min(lefts) - 2 * room, 0), picture.width - 1)
        top = min(max(min(tops) - room, 0), picture.height - 1)
        right, bottom = min(max(rights) + 2 * room, picture.width), min(max(bottoms) + room, picture.height)
        picture = picture.crop((left, top, max(right, left + 1), max(bottom, top + 1)))
    zoom = min(PICTURE_SIZE[0] / picture.width, PICTURE_SIZE[1] / picture.height, MOST_ZOOM)
    picture = picture.resize((max(1, round(picture.width * zoom)), max(1, round(picture.height * zoom))))
    draw = ImageDraw.Draw(picture)
    for box, colour in boxes:
        draw.rectangle([(n - (left, top)[i % 2]) * zoom for i, n in enumerate(box)], outline=colour)
    picture.save(jpeg := io.BytesIO(), "JPEG", quality=85, subsampling=0)
    data = base64.b64encode(jpeg.getvalue()).decode()
    return (
        f'<img alt="the picture" width="{picture.width}" height="{picture.height}" src="data:image/jpeg;base64,{data}">'
    )
