"""What reading a video or a still gives. `Reading.to_dict` is the JSON contract."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, get_args

Role = Literal["caption", "ticker", "persistent"]
ROLES: tuple[Role, ...] = get_args(Role)
Kind = Literal["subtitle", "headline", "name", "graphic", "ticker", "logo", "scene"]
KINDS: tuple[Kind, ...] = get_args(Kind)
DEFAULT_KINDS: tuple[Kind, ...] = ("subtitle", "headline", "name", "graphic")  # what a subtitle file holds by default
Box = tuple[int, int, int, int]


def role_of(kind: Kind) -> Role:
    return "ticker" if kind == "ticker" else "persistent" if kind == "logo" else "caption"


@dataclass(frozen=True, slots=True)
class Shot:
    """The stretch between two cuts, in seconds."""

    start: float
    end: float

    def to_dict(self) -> dict[str, Any]:
        return {"start": self.start, "end": self.end}


@dataclass(frozen=True, slots=True)
class Caption:
    """One line of on-screen text.

    `end` is the time of the first frame without it. `box` is (left, top, right, bottom) in displayed pixels.
    `confidence` estimates the chance that every letter is right. Lines that are read as one text share a `block`,
    and lines of one sort at one place share a `lane`. Both numbers are unique within one input. `kind`, `block` and
    `lane` are None for lines that an older release indexed.
    """

    text: str
    start: float
    end: float
    box: Box
    confidence: float
    role: Role = "caption"
    kind: Kind | None = None
    block: int | None = None
    lane: int | None = None
    edited: tuple[str, ...] = field(default=(), compare=False)  # what a person set: text, kind, time or order
    rank: float | None = field(default=None, compare=False)  # its turn among the lines shown with it, if one was set

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise ValueError(f"a caption cannot end ({self.end}) before it starts ({self.start})")
        if self.role not in ROLES:
            raise ValueError(f"role must be one of {', '.join(ROLES)}, not {self.role!r}")
        if self.kind is not None and self.kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {self.kind!r}")

    def to_dict(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "start": self.start,
            "end": self.end,
            "box": list(self.box),
            "confidence": self.confidence,
            "role": self.role,
            "kind": self.kind,
            "block": self.block,
            "lane": self.lane,
            **({"edited": list(self.edited)} if self.edited else {}),
            **({} if self.rank is None else {"rank": self.rank}),
        }


@dataclass(frozen=True, slots=True)
class Reading:
    """The shots and captions of one input. A still has a duration of 0 and no shots."""

    source: str
    width: int
    height: int
    duration: float
    shots: tuple[Shot, ...]
    captions: tuple[Caption, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "width": self.width,
            "height": self.height,
            "duration": self.duration,
            "shots": [shot.to_dict() for shot in self.shots],
            "captions": [caption.to_dict() for caption in self.captions],
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Self:
        shots = tuple(Shot(**shot) for shot in fields["shots"])
        captions = tuple(map(_caption_from, fields["captions"]))
        return cls(fields["source"], fields["width"], fields["height"], fields["duration"], shots, captions)


def _caption_from(fields: Mapping[str, Any]) -> Caption:
    """Fields that a Caption lacks, such as an export's `origin`, are passed over."""
    known = {name: value for name, value in fields.items() if name in Caption.__dataclass_fields__}
    return Caption(**{**known, "box": tuple(fields["box"]), "edited": tuple(fields.get("edited", ()))})
