"""Turn the paths given to `jamak eval` into trials: one input each, with what should be read in it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from jamak.errors import InputError, UsageError
from jamak.evaluation.labels import LabelledFrame, load_frames, load_lines
from jamak.evaluation.scoring import Outcome, match_cues, match_frame
from jamak.formats import parsing
from jamak.formats.cues import Cue
from jamak.options import ReadOptions
from jamak.results import Caption
from jamak.video import VIDEO_SUFFIXES
from jamak.video.files import read_head

LABEL_FILES = ("labels.json", "truth.json", "labels.tsv")


@dataclass(frozen=True)
class Trial:
    source: Path
    judge: Callable[[Sequence[Caption]], list[Outcome]]
    is_line: bool = False  # a tight crop, for the recogniser alone


def plan(paths: Sequence[Path], options: ReadOptions, tolerance: float) -> list[Trial]:
    """Reads every label file, so that a mistake in one shows before any model loads."""
    trials, videos, subtitles = [], [], []
    for path in (file for given in paths for file in _files(given)):
        read_head(path)
        suffix = path.suffix.lower()
        if suffix == ".json":
            trials += [_frame_trial(frame) for frame in load_frames(path)]
        elif suffix == ".tsv":
            trials += [_line_trial(picture, text) for picture, text in load_lines(path)]
        elif suffix in parsing.SUFFIXES:
            subtitles.append(path)
        else:
            videos.append(path)
    pairs = _paired(videos, subtitles)
    return trials + [_video_trial(video, parsing.load_cues(file), options, tolerance) for video, file in pairs]


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    labels = [path / name for name in LABEL_FILES if (path / name).is_file()]
    videos = [f for f in sorted(path.iterdir()) if f.suffix.lower() in VIDEO_SUFFIXES and _partners(f)]
    if not labels and not videos:
        raise InputError(path, f"holds no {' or '.join(LABEL_FILES)}, and no video with subtitles of the same name")
    return labels[:1] or videos


def _belong_together(video: Path, subtitles: Path) -> bool:
    return subtitles.stem in (video.stem, video.name, f"{video.stem}.ko", f"{video.stem}.kor")


def _partners(path: Path) -> list[Path]:
    """The subtitles beside a video, or the videos beside a subtitle file."""
    beside = sorted(path.parent.iterdir())
    if path.suffix.lower() in parsing.SUFFIXES:
        return [f for f in beside if f.suffix.lower() in VIDEO_SUFFIXES and _belong_together(f, path)]
    return [f for f in beside if f.suffix.lower() in parsing.SUFFIXES and _belong_together(path, f)]


def _paired(videos: list[Path], subtitles: list[Path]) -> list[tuple[Path, Path]]:
    if len(videos) == len(subtitles) == 1:
        return [(videos[0], subtitles[0])]

    def only(found: list[Path], path: Path, wanted: str) -> Path:
        if len(found) != 1:
            count = "no" if not found else "more than one"
            raise UsageError(f"{path} has {count} {wanted} of the same name; give both: jamak eval VIDEO SUBTITLES")
        return found[0]

    pairs = []
    for video in videos:
        named = [file for file in subtitles if _belong_together(video, file)]
        named = [file for file in named if file.parent == video.parent] or named
        pairs.append((video, only(named or _partners(video), video, "subtitle file")))
    taken = {file for _, file in pairs}
    return pairs + [(only(_partners(file), file, "video"), file) for file in subtitles if file not in taken]


def _frame_trial(frame: LabelledFrame) -> Trial:
    return Trial(frame.picture, lambda captions: match_frame(frame, captions))


def _line_trial(picture: Path, text: str) -> Trial:
    return Trial(picture, lambda captions: [Outcome(picture, (text,), tuple(captions))], is_line=True)


def _video_trial(video: Path, cues: list[Cue], options: ReadOptions, tolerance: float) -> Trial:
    first, last = options.start * 1000, math.inf if options.end is None else options.end * 1000
    cut = (Cue(round(max(cue.start, first)), round(min(cue.end, last)), cue.lines) for cue in cues)
    within = [cue for cue in cut if cue.end > cue.start]
    return Trial(video, lambda captions: match_cues(video, within, captions, tolerance))
