"""The styles of television lettering, drawn at random. Lengths are in syllable heights."""

import colorsys
import math
import random
from dataclasses import dataclass, replace

Colour = tuple[int, int, int]


@dataclass(frozen=True)
class Paint:
    """How a run of glyphs is coloured."""

    fill: Colour
    fill_below: Colour  # the fill blends into this, top to bottom
    outlines: tuple[tuple[Colour, float], ...] = ()  # innermost first, each with its reach from the glyph
    grain: float = 0.0  # the strength of a metallic or worn texture in the fill
    motley: bool = False  # the fill changes colour along the line
    boxed: Colour | None = None  # of a close plate behind each word


@dataclass(frozen=True)
class Shadow:
    """A drop shadow, or with no offset, a glow."""

    colour: Colour
    dx: float
    dy: float
    blur: float
    strength: float
    solid: bool = False  # joined to the glyphs, which so stand out in relief


@dataclass(frozen=True)
class Shape:
    """How glyphs are set and bent."""

    width: float = 1.0  # scale along the line
    tracking: float = 0.0
    space: float = 0.3
    slant: float = 0.0
    weight: tuple[int, int] = (0, 0)  # pixels added to upright and to level strokes; negative thins them
    wobble: float = 0.0  # smooth distortion, which makes new letterforms out of known ones
    bounce: float = 0.0  # each glyph's own rise and size, as in playful titles
    accent_size: float = 1.0
    lift: float = 0.0  # how steeply level strokes rise to the right, as a brush draws them
    nib: bool = False  # thick one way and thin the other
    pressure: bool = False  # strokes swell here and there, as under a brush
    lilt: float = 0.0  # how much smaller a syllable without a final is, as in calligraphy
    stagger: float = 0.0  # each word's own rise and size, as in hand-drawn titles
    arc: float = 0.0  # how far the line's middle stands above its ends; below, if negative


@dataclass(frozen=True)
class Style:
    shape: Shape
    paint: Paint
    accent: Paint  # for the stressed words
    shadow: Shadow | None = None
    plate: Colour | None = None
    plate_opacity: float = 1.0
    opacity: float = 1.0  # of the lettering itself
    faint: bool = False  # it differs little from its ground, and so bears little damage
    sober: bool = False  # it is set in a face for running text, as small print is
    bold: bool = False  # it is set in a bold face, as most of television's text is

    @property
    def bare(self) -> bool:
        """Nothing but the picture lies round the glyphs."""
        return self.plate is None and not self.paint.outlines and not self.paint.boxed


def luma(colour: Colour) -> float:
    return 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2]


def any_colour(rng: random.Random) -> Colour:
    """Whites, blacks, vivid colours and pastels, as graphics use them."""
    saturation, value = rng.choices(
        [(0.04, 1.0), (0.3, 0.12), (1.0, 1.0), (0.45, 1.0), (1.0, 0.5), (0.4, 0.7)], [26, 22, 22, 12, 10, 8]
    )[0]
    hue = rng.uniform(0.1, 0.17) if rng.random() < 0.2 else rng.random()  # yellow is television's favourite
    r, g, b = colorsys.hsv_to_rgb(hue, saturation * rng.uniform(0.6, 1), value * rng.uniform(0.82, 1))
    return round(255 * r), round(255 * g), round(255 * b)


def against(rng: random.Random, other: Colour, contrast: float = 75) -> Colour:
    """A colour that can be read on `other`."""
    while abs(luma(colour := any_colour(rng)) - luma(other)) < contrast:
        pass
    return colour


def nearby(rng: random.Random, colour: Colour, spread: int) -> Colour:
    shift = rng.randint(-spread, spread)
    r, g, b = (min(255, max(0, c + shift + rng.randint(-spread, spread) // 2)) for c in colour)
    return r, g, b


def random_shape(rng: random.Random) -> Shape:
    tracking = rng.choices([rng.uniform(-0.16, 0), rng.uniform(-0.03, 0.06), rng.uniform(0.05, 0.3)], [50, 43, 7])[0]
    if rng.random() < 0.03:
        tracking = rng.uniform(0.3, 1.2)
    return Shape(
        width=rng.triangular(0.52, 1.25, 0.88),
        tracking=tracking,
        space=rng.triangular(0.17, 0.5, 0.23)
        + max(tracking, -0.4 * tracking)
        + (rng.random() < 0.09) * rng.uniform(0, 0.6),
        slant=rng.uniform(0.08, 0.32) if rng.random() < 0.17 else 0,
        weight=rng.choices([(0, 0), (1, 1), (1, 0), (2, 0), (2, 1), (0, 1), (-1, -1)], [58, 14, 10, 5, 5, 3, 5])[0],
        wobble=rng.uniform(0.015, 0.05) if rng.random() < 0.4 else 0,
        bounce=rng.uniform(0.03, 0.09) if rng.random() < 0.05 else 0,
        accent_size=rng.choices([1, rng.triangular(1.1, 2, 1.3), rng.uniform(1.8, 3)], [55, 35, 10])[0],
        lift=rng.uniform(0.05, 0.25) if rng.random() < 0.09 else 0,
        nib=rng.random() < 0.07,
        pressure=rng.random() < 0.1,
        lilt=rng.uniform(0.08, 0.3) if rng.random() < 0.08 else 0,
        stagger=rng.uniform(0.08, 0.2) if rng.random() < 0.035 else 0,
        arc=rng.uniform(0.15, 2.4) * rng.choice([1, 1, -1]) if rng.random() < 0.06 else 0,
    )


def _paint(rng: random.Random, ground: Colour, outlines: tuple[tuple[Colour, float], ...]) -> Paint:
    fill = against(rng, ground, rng.choice([60, 90, 115]))
    if rng.random() < 0.25:
        fill = nearby(rng, (250, 250, 250) if luma(ground) < 150 else (10, 10, 10), 10)
    grain = rng.uniform(15, 50) if outlines and rng.random() < 0.1 else 0
    return Paint(fill, against(rng, ground, 50) if rng.random() < 0.2 else fill, outlines, grain, rng.random() < 0.03)


def random_style(rng: random.Random) -> Style:
    makers = [_decorated, _variety, _subtitle, _social, _bare, _pale, _vivid, _glowing, news_style]
    style = rng.choices(makers, [27, 27, 15, 7, 7, 4, 4, 4, 5])[0](rng)
    return replace(style, opacity=rng.uniform(0.45, 0.85)) if rng.random() < 0.04 and not style.faint else style


def style_for(rng: random.Random, size: float) -> Style:
    """A style for text `size` pixels high. The smaller it is, the more often it is plain."""
    if rng.random() < min(max((20 - size) / 14, 0), 0.8):
        return news_style(rng) if rng.random() < 0.75 else replace(rng.choice([_subtitle, _bare])(rng), sober=True)
    return random_style(rng)


def news_style(rng: random.Random, plate: Colour | None = None) -> Style:
    """Narrow, closely set print on a flat plate, as in straps, tickers, tabs, tables and screens."""
    plate = plate or rng.choice([any_colour(rng), nearby(rng, (20, 25, 45), 25), nearby(rng, (242, 242, 242), 12)])
    fill = nearby(rng, (245, 245, 245) if luma(plate) < 140 else (25, 25, 30), 14)
    fill, stressed = fill if rng.random() < 0.8 else against(rng, plate, 90), against(rng, plate, 70)
    shape = Shape(
        width=rng.triangular(0.68, 1.08, 0.92),
        tracking=rng.uniform(-0.1, 0.04),
        space=rng.triangular(0.18, 0.42, 0.25),
        accent_size=rng.uniform(1.1, 1.5) if rng.random() < 0.15 else 1,
    )
    opacity, bold = rng.uniform(0.5, 1) if rng.random() < 0.25 else 1, rng.random() < 0.45
    paints = Paint(fill, fill), Paint(stressed, stressed)
    return Style(shape, *paints, None, plate, opacity, sober=True, bold=bold)


def _plain_shape(rng: random.Random) -> Shape:
    """A face as it was designed, or nearly."""
    shape = random_shape(rng)
    width, tracking = rng.triangular(0.75, 1.1, 1), max(shape.tracking, -0.07)
    return Shape(width, tracking, shape.space, shape.slant, wobble=shape.wobble / 2, accent_size=shape.accent_size)


def _subtitle(rng: random.Random) -> Style:
    """White or yellow in a thin dark edge, as players and subtitlers draw it."""
    dark = nearby(rng, (12, 12, 12), 12)
    fill = nearby(rng, (250, 250, 250), 10) if rng.random() < 0.8 else against(rng, dark, 150)
    outlines = ((dark, rng.triangular(0.02, 0.11, 0.04)),) if rng.random() < 0.8 else ()
    offset = rng.uniform(0.03, 0.08)
    shadow = Shadow(dark, offset, offset, rng.uniform(0, 0.03), rng.uniform(0.5, 1))
    stressed = against(rng, dark, 90)
    paints = Paint(fill, fill, outlines), Paint(stressed, stressed, outlines)
    cast = not outlines or rng.random() < 0.3
    return Style(_plain_shape(rng), *paints, shadow if cast else None, bold=rng.random() < 0.35)


def _variety(rng: random.Random) -> Style:
    """Bold, narrow and close, in a bright fill that an edge of the opposite shade hems in, as variety shows shout."""
    shape = Shape(
        width=rng.triangular(0.5, 1.05, 0.74),
        tracking=rng.triangular(-0.16, 0.05, -0.06),
        space=rng.triangular(0.14, 0.42, 0.24),
        slant=rng.uniform(0.08, 0.27) if rng.random() < 0.35 else 0,
        weight=rng.choices([(0, 0), (1, 1), (1, 0), (2, 1)], [55, 15, 20, 10])[0],
        wobble=rng.uniform(0.01, 0.03) if rng.random() < 0.3 else 0,
        accent_size=rng.choice([1, 1, rng.uniform(1.1, 1.6)]),
    )
    reach = rng.triangular(0.015, 0.11, 0.035)
    rim = reach + rng.uniform(0.02, 0.08) if rng.random() < 0.35 else None
    paint = _hemmed(rng, reach, rim)
    accent = _hemmed(rng, reach, rim, paint.outlines[0][0] if rng.random() < 0.6 else None)
    offset = rng.uniform(0.03, 0.1)
    shadow = Shadow((0, 0, 0), offset, offset, rng.uniform(0, 0.05), 1, solid=True) if rng.random() < 0.35 else None
    plate = any_colour(rng) if rng.random() < 0.25 else None
    return Style(shape, paint, accent, shadow, plate, sober=rng.random() < 0.45, bold=rng.random() < 0.8)


def _hemmed(rng: random.Random, reach: float, rim: float | None, edge: Colour | None = None) -> Paint:
    """A fill in a black, white or coloured edge, and perhaps a `rim` outside that. The fill often deepens downwards."""
    black, white = nearby(rng, (12, 12, 12), 12), nearby(rng, (250, 250, 250), 5)
    edge = edge or rng.choices([black, white, any_colour(rng)], [58, 20, 22])[0]
    fill = white if luma(edge) < 150 and rng.random() < 0.35 else against(rng, edge, rng.choice([60, 100]))
    below = rng.choices([fill, nearby(rng, fill, 60), against(rng, edge, 45)], [50, 20, 30])[0]
    outer = white if luma(edge) < 150 and rng.random() < 0.6 else against(rng, edge)
    return Paint(fill, below, ((edge, reach), (outer, rim)) if rim else ((edge, reach),))


def _social(rng: random.Random) -> Style:
    """As on Shorts: each word is an island in a thick edge or a box, or the spoken word alone is boxed."""
    ground = nearby(rng, (12, 12, 12), 12) if rng.random() < 0.75 else any_colour(rng)
    fill, stressed = against(rng, ground, 110), against(rng, ground, 90)
    tracking, space = rng.uniform(-0.07, 0.03), rng.triangular(0.25, 0.8, 0.35)
    shape = replace(_plain_shape(rng), tracking=tracking, space=space, accent_size=rng.choice([1, 1, 1.15]))
    if (choice := rng.random()) < 0.25:
        if choice < 0.08:  # a tile for each syllable
            shape = replace(shape, tracking=(gap := rng.uniform(0.3, 0.6)), space=space + gap)
        return Style(shape, Paint(fill, fill, boxed=ground), Paint(stressed, stressed, boxed=ground))
    edge = ((ground, rng.uniform(0.1, 0.24) if choice < 0.65 else rng.uniform(0.02, 0.12)),)
    marker = None if choice < 0.65 else against(rng, stressed, 90)
    accent = Paint(stressed, stressed, ((marker or ground, edge[0][1]),), boxed=marker)
    return Style(shape, Paint(fill, fill, edge), accent)


def _bare(rng: random.Random) -> Style:
    """Straight on the picture, as in adverts and credits."""
    ground = rng.choice([(20, 20, 20), (20, 20, 20), (235, 235, 235)])
    return Style(rng.choice([_plain_shape, random_shape])(rng), _paint(rng, ground, ()), _paint(rng, ground, ()))


def _pale(rng: random.Random) -> Style:
    """White on pale grey, or grey on white."""
    light, grey = nearby(rng, (250, 250, 250), 5), nearby(rng, (rng.randint(175, 215),) * 3, 8)
    fill, plate = (light, grey) if rng.random() < 0.7 else (grey, light)
    stressed = against(rng, plate, 45)
    return Style(_plain_shape(rng), Paint(fill, fill), Paint(stressed, stressed), None, plate, faint=True)


def _vivid(rng: random.Random) -> Style:
    """A strong colour on a soft one that may be nearly as bright, beside white or black words."""
    while True:
        plate, strong = nearby(rng, (rng.randint(120, 200),) * 3, 50), any_colour(rng)
        if max(strong) - min(strong) > 150 and math.dist(plate, strong) > 150 and abs(luma(plate) - luma(strong)) > 25:
            break
    plain = nearby(rng, (250, 250, 250) if luma(plate) < 205 else (20, 20, 20), 5)
    paints = rng.sample([Paint(strong, strong), Paint(plain, plain)], 2)
    return Style(rng.choice([_plain_shape, random_shape])(rng), paints[0], paints[1], None, plate, faint=True)


def _glowing(rng: random.Random) -> Style:
    """White in a halo of light, as in neon and romantic titles."""
    white = nearby(rng, (250, 250, 250), 5)
    halo = Shadow(against(rng, (0, 0, 0), 130), 0, 0, rng.uniform(0.04, 0.16), rng.uniform(0.7, 1.7))
    stressed = rng.choice([white, against(rng, (0, 0, 0), 190)])
    shape = rng.choice([_plain_shape, random_shape])(rng)
    return Style(shape, Paint(white, white), Paint(stressed, stressed), halo, faint=True)


def _decorated(rng: random.Random) -> Style:
    kind = rng.choices(["plate", "outline", "double", "plate outline", "shadow"], [35, 30, 12, 11, 12])[0]
    plate = any_colour(rng) if "plate" in kind else None
    ground = plate if kind == "plate" and plate else any_colour(rng)
    if kind in ("outline", "shadow") and rng.random() < 0.55:
        ground = nearby(rng, (12, 12, 12), 12)
    outlines: tuple[tuple[Colour, float], ...] = ()
    if kind not in ("plate", "shadow"):
        outlines = ((ground, reach := rng.triangular(0.025, 0.16, 0.05)),)
        if kind == "double":
            outlines += ((against(rng, ground), reach + rng.uniform(0.03, 0.12)),)
    shadow = None
    if kind == "shadow" or rng.random() < (0.08 if kind == "plate" else 0.35):
        colour = ground if kind == "shadow" else rng.choice([(0, 0, 0), (0, 0, 0), any_colour(rng)])
        if kind == "plate":
            colour = nearby(rng, ground, 40)
        offset = rng.uniform(0.03, 0.12) * (rng.random() < 0.55)
        blur = rng.uniform(0, 0.06) if offset else rng.uniform(0.05, 0.16)
        shadow = Shadow(colour, offset * rng.uniform(0.3, 1), offset, blur, rng.uniform(0.7, 1.2 if offset else 3))
        if outlines and rng.random() < 0.2:
            shadow = Shadow(colour, rng.uniform(-0.25, 0.25), rng.uniform(-0.2, 0.25), 0, 1, solid=True)
    paint = _paint(rng, ground, outlines)
    accent = _paint(rng, ground, outlines)
    if outlines and rng.random() < 0.3:
        other = any_colour(rng)
        accent = _paint(rng, other, ((other, outlines[0][1]), *outlines[1:]))
    style = Style(random_shape(rng), paint, accent, shadow, plate)
    return replace(style, plate_opacity=rng.uniform(0.65, 1)) if rng.random() < 0.3 else style
