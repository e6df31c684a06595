"""Arrange lines that belong together: stacks, rows, tickers, tables and columns. Lengths are in a sprite's pixels."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from jamak.synth.captions import caption, latin, with_emoji
from jamak.synth.fonts import BODY
from jamak.synth.lettering import Sprite, Typesetter
from jamak.synth.styles import Style, against, any_colour, news_style, random_style
from jamak.synth.text import Corpus, number


@dataclass(frozen=True)
class Item:
    """One line of a block, with the corner of its box."""

    sprite: Sprite
    x: float
    y: float
    scale: float = 1.0
    tab: bool = False  # it lies on a close plate of its own

    @property
    def box(self) -> tuple[float, float, float, float]:
        left, top, right, bottom = self.sprite.box
        return self.x, self.y, self.x + self.scale * (right - left), self.y + self.scale * (bottom - top)


@dataclass
class Arranger:
    """Makes one block in `style`, on a picture that is `room` syllables wide."""

    rng: random.Random
    typesetter: Typesetter
    corpus: Corpus
    style: Style
    room: float
    news: bool = False  # it is most often a ticker or a table

    def __post_init__(self) -> None:
        # Most blocks keep to one face, so that a change of face is not what tells two lines apart.
        face = self.typesetter.face(self.rng, "한", self.style.sober, self.style.bold)
        self.face = face if self.rng.random() < 0.85 else None

    def __call__(self) -> list[Item]:
        kinds: list[Callable[[], list[Item]]]
        kinds = [self.line, self.stack, self.row, self.ticker, self.table, self.spaced, self.columns, self.name]
        shares = [15, 19, 12, 34, 9, 1, 2, 10] if self.news else [46, 30, 9, 2, 2, 4, 4, 7]
        return self.rng.choices(kinds, shares)[0]()

    def line(self) -> list[Item]:
        return [Item(self._words(self.style, self._length()), 0, 0)]

    def name(self) -> list[Item]:
        """A name and a title. They are one line, though they differ in size, face and colour, and a bar parts them."""
        rng = self.rng
        name, title = self._plain(4).replace(" ", "")[:3], self._plain(rng.randint(2, 11))
        between = rng.choice([" | ", " | ", " | ", " / ", " "])
        first = rng.random() < 0.8
        text = name + between + title if first else title + between + name
        accent = range(len(name)) if first else range(len(text) - len(name), len(text))
        size, space = rng.choice([1, rng.uniform(1.1, 1.6), rng.uniform(1.1, 1.6)]), rng.uniform(0.25, 0.75)
        style = replace(self.style, shape=replace(self.style.shape, accent_size=size, space=space))
        style = replace(style, accent=style.paint) if rng.random() < 0.5 else style
        return [Item(self.typesetter.set(rng, text, style, face=self.face, accent=accent), 0, 0)]

    def spaced(self) -> list[Item]:
        """A title with wide gaps between its letters."""
        gap = self.rng.uniform(0.35, 1.6)
        shape = replace(self.style.shape, tracking=gap, space=0.3 + gap * self.rng.uniform(0.3, 1), accent_size=1)
        return [Item(self._set(self._plain(self.rng.randint(2, 8)), replace(self.style, shape=shape)), 0, 0)]

    def stack(self) -> list[Item]:
        """Rows of one size; or a title with smaller rows, such as a reading above its Hanja."""
        rng, style, items = self.rng, self.style, list[Item]()
        centred, gap, length, y = rng.random() < 0.55, rng.triangular(0.04, 0.65, 0.15), self._length(), 0.0
        scales = [1.0] * rng.randint(2, 3)
        if rng.random() < 0.35:
            scales[rng.choice([0, 0, -1])], gap = rng.uniform(0.4, 0.75), 0.6 * gap
        for scale in scales:
            if items and rng.random() < 0.25:
                style = replace(style, paint=style.accent)
            item = Item(self._words(style, max(1, length + rng.randint(-3, 2))), 0, y, scale)
            shift = rng.gauss(0, BODY) * (scale < 1) - item.box[2] / 2 * centred
            items.append(replace(item, x=shift))
            y = item.box[3] + gap * BODY
        return items

    def row(self) -> list[Item]:
        """Short lines side by side. The less alike two are, the closer they may stand."""
        rng, items = self.rng, list[Item]()
        tabs = rng.random() < 0.4
        for _ in range(rng.randint(2, 3)):
            style, scale, gap = self.style, 1.0, rng.uniform(1.45, 3) + 2 * max(self.style.shape.tracking, 0)
            if tab := tabs and (not items or rng.random() < 0.6):
                style, scale = self._tab_style(), rng.choice([1, rng.uniform(0.65, 1.15)])
            if tab or (items and items[-1].tab):
                gap = rng.uniform(0.55, 1.2)
            elif items and rng.random() < 0.5:
                style, scale, gap = self._recoloured(), rng.uniform(0.5, 0.8), rng.uniform(1, 2)
                if style.sober and scale < 0.68:  # a note after a heading
                    style, gap = rng.choice([style, self.style]), rng.uniform(0.55, 1.3)
            self._append(items, self._words(style, rng.randint(2, 7)), gap, scale, tab)
        return items

    def ticker(self) -> list[Item]:
        """The band at the foot of a newscast: a clock, a tab, a headline, and prices or the weather."""
        rng, items = self.rng, list[Item]()
        if rng.random() < 0.55:
            clock = f"{rng.randrange(24):02}{rng.choice('::: ')}{rng.randrange(60):02}"  # its colon blinks
            style = self._tab_style() if (tab := rng.random() < 0.4) else rng.choice([self.style, self._recoloured()])
            self._append(items, self._set(clock, style), 0, rng.uniform(0.8, 1.05), tab)
        if rng.random() < 0.7:
            style = self._tab_style() if (tab := rng.random() < 0.55) else self._recoloured()
            if rng.random() < 0.3:  # spread, to fill its place
                style = replace(style, shape=replace(style.shape, tracking=rng.uniform(0.1, 0.45)))
            section = self._set(self._plain(rng.choice([2, 2, 2, 3, 4])), style)
            self._append(items, section, rng.uniform(0.6, 1.8), rng.uniform(0.8, 1), tab)
        prices = rng.random() < 0.2
        for place in range(rng.randint(2, 5) if prices else rng.choice([1, 1, 2])):
            gap = rng.uniform(1.2, 2.6) if place else rng.uniform(0.6 if items and items[-1].tab else 0.7, 1.4)
            sprite = self._price(self.style) if prices else self._words(self.style, rng.randint(7, 20))
            self._append(items, sprite, gap)
        if rng.random() < 0.4:
            style = self._tab_style() if (tab := rng.random() < 0.5) else rng.choice([self.style, self._recoloured()])
            self._append(items, self._price(style), rng.uniform(0.6 if tab else 1, 2), rng.uniform(0.75, 1), tab)
        return items

    def table(self) -> list[Item]:
        """Headings with their values, in one or two pairs of columns."""
        rng, items, x = self.rng, list[Item](), 0.0
        rows, pitch, tabs = rng.randint(2, 4), BODY * rng.uniform(1.35, 2), rng.random() < 0.6
        heading = self._tab_style() if tabs else self._recoloured()
        for _ in range(rng.randint(1, 2)):
            count = rng.randint(2, 4)
            items += [Item(self._set(self._plain(count), heading), x, row * pitch, 1, tabs) for row in range(rows)]
            x = max(item.box[2] for item in items) + BODY * (rng.uniform(0.55, 1.1) if tabs else rng.uniform(0.9, 2))
            for row in range(rows):
                value = self._set(number(rng), self.style) if rng.random() < 0.3 else None
                items.append(Item(value or self._words(self.style, rng.randint(3, 10)), x, row * pitch))
            x = max(item.box[2] for item in items) + BODY * rng.uniform(0.7, 2.5)
        return items

    def columns(self) -> list[Item]:
        items, x = [], 0.0
        for _ in range(self.rng.randint(1, 2)):
            text = self._plain(self.rng.randint(2, 6)).replace(" ", "").ljust(2, "가")
            items.append(Item(self.typesetter.set(self.rng, text, self.style, vertical=True), x, 0))
            x = items[-1].box[2] + BODY * self.rng.uniform(0.25, 0.8)
        return items

    def _append(self, items: list[Item], sprite: Sprite, gap: float, scale: float = 1, tab: bool = False) -> None:
        """At the end of a row, `gap` syllables on, with its middle or its foot in line."""
        height = scale * (sprite.box[3] - sprite.box[1])
        y = BODY / 2 - height if self.rng.random() < 0.3 and not tab else -height / 2
        items.append(Item(sprite, items[-1].box[2] + gap * BODY if items else 0, y, scale, tab))

    def _length(self) -> int:
        longer = self.rng.randint(2, min(26, max(3, round(self.room * 1.3))))
        return self.rng.choices([1, self.rng.randint(2, 4), longer], [10, 15, 75])[0]

    def _set(self, text: str, style: Style) -> Sprite:
        return self.typesetter.set(self.rng, text, style, face=self.face)

    def _plain(self, length: int) -> str:
        """Letters and spaces, with no marks."""
        text = "".join(c for c in self.corpus.line(self.rng, length + 4) if c.isalpha() or c == " ")
        return text.strip()[:length].strip() or "요"

    def _words(self, style: Style, length: int) -> Sprite:
        rng = self.rng
        text = self._plain(1) if length == 1 else caption(rng, self.corpus, length * 0.85, nonsense=0.05)
        if rng.random() < 0.07:
            text = rng.choice([latin, number])(rng)
        if not any(map(str.isalnum, text)):
            text = self._plain(2)
        return self._set(with_emoji(rng, text) if rng.random() < 0.04 else text, style)

    def _price(self, style: Style) -> Sprite:
        rng = self.rng
        change = f" {rng.choice('▲▼')}{rng.choice(['', ' '])}{rng.randint(1, 999) / rng.choice([1, 100]):g}"
        return self._set(f"{self._plain(rng.randint(2, 5))} {rng.randint(9, 40_000):,}{change}", style)

    def _tab_style(self) -> Style:
        if not self.style.sober and self.rng.random() < 0.5:
            while (style := random_style(self.rng)).plate is None:
                pass
            return style
        plate = against(self.rng, self.style.plate, 35) if self.style.plate else any_colour(self.rng)
        return news_style(self.rng, plate)

    def _recoloured(self) -> Style:
        fill = self.style.accent.fill
        return replace(self.style, paint=replace(self.style.paint, fill=fill, fill_below=fill, grain=0, motley=False))
