"""When, where and in what a recording was shown, as far as its name and its folders tell."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from jamak.index import dates
from jamak.index.channels import Mention, channel_in, channel_named, is_kin

LONGEST_NAME = 255  # characters of a file's or a folder's name that are looked at; file systems allow no more
_FOLDERS = 4  # above these, names tell of the disk and not of the recording
_DATE_FOLDERS = 3  # more, where they are the parts of a date

_EPISODE = r"(?<![a-z\d])(?:s\d+)?(?:e|ep|episode)[._ ]?\d+|(?:제 ?)?(?<!\d)\d+ ?[회화](?![가-힣])"
_TECHNICAL = (
    r"(?<![a-z\d])(?:\d{3,4}[pi]\d*|\d{3,4}x\d{3,4}|[48]k|[fu]?hd|sd|hdtv|[hx]\.?26[45]|hevc|avc|xvid|divx|aac|ac3|"
    r"mpeg-?2|web-?(?:dl|rip)|(?:hd|tv|dvd)rip|\d+fps)(?![a-z\d])"
)
_PART = r"(?<![a-z])(?:part|cd|disc)[._ ]?\d+|(?<!\d)\d+부(?![가-힣])|[-_.]\d{2,}(?=$|[-_.])|\(\d+\)"
_NO_PROGRAMME = (
    r"(?:(?:vid|videos?|img|pxl|dsc|mov|mvi|clips?|cap|captures?|rec|record(?:ing)?s?|screen ?(?:shot|recording)|files?"
    r"|copy|final|tape|untitled|output|stream|avseq|vts|mpegav|video ts|kakaotalk|tv|ch|at|am|pm|archives?|downloads?"
    r"|동?영상|비디오|클립|녹화본?|캡처|자료|파일|복?사본|원본|방송분?|[재본생]방송?|다시보기|테이프|아카이브|다운로드"
    r"|바탕 화면|문서|새 폴더|스크린샷|화면 기록|[년월일]|[a-z](?![a-z]))|[\W\d_])*+"
)
# The date of such a folder is that of the copy.
_TRANSFER_FOLDER = r"디지털 ?(?:화|변환)|디지타이|변환|인코딩|이관|digiti[sz]|ingest|transfer|transcod|converted"
_COPY_FOLDER = rf"backup|snapshot|export|백업|{_TRANSFER_FOLDER}"
_DATE_PART = r"(?:19|20)\d\d년?(?:[-. ]?\d\d?월?)?|\d\d?[월일]?|\d\d[-.]?\d\d"
_TAPES_YEAR = r"(?<![\da-z])(?P<y>19[5-9]\d|20[0-2]\d)(?:(?:[-._]|년 ?)(?P<m>\d\d?)월?|년도?)?(?![\da-z가-힣])"
_GENRE = (
    r"뉴스|보도|시사|교양|예능|오락|드라마|다큐(?:멘터리)?|스포츠|영화|만화|음악|기타|news|drama|variety|sports|misc"
)
_UNNAMED_SERVICE = r"service ?\d*|program ?\d*|unknown|ffmpeg|\d*"
_GAP = "\0"


# For each of a file's details that is known, its value and where that came from.
Told = dict[str, tuple[str | None, str]]


@dataclass(frozen=True, slots=True)
class Details:
    """`aired` is ISO 8601: a date, or a date and time in the broadcaster's local time."""

    aired: str | None = None
    channel: str | None = None
    programme: str | None = None


@dataclass(frozen=True, slots=True)
class _Name:
    text: str
    dated: dates.Dated | None
    channel: Mention | None
    words: str | None  # the first run of words that are nothing else
    has_episode: bool


def _blank(text: str, start: int, stop: int) -> str:
    return text[:start] + _GAP * (stop - start) + text[stop:]


@lru_cache(maxsize=1024)  # for folders
def _understand(text: str, *, with_channel: bool = True) -> _Name:
    text = rest = unicodedata.normalize("NFKC", text[:LONGEST_NAME])[:LONGEST_NAME]
    channel = channel_in(text) if with_channel else None
    if channel and not channel.known and re.fullmatch(_NO_PROGRAMME, channel.name, re.I):
        channel = None
    if channel:  # to a gap, so that KBS190412 has a date
        rest = _blank(rest, channel.start, channel.stop)
    if dated := dates.in_name(rest):
        rest = _blank(rest, dated.start, dated.stop)
    rest, episodes = re.subn(_EPISODE, _GAP, rest, flags=re.I)
    rest = re.sub(rf"({_TECHNICAL})-[a-z\d]+$", _GAP, rest, flags=re.I)  # with the mark of whoever encoded it
    rest = re.sub(rf"{_TECHNICAL}|{_PART}|(?<!\d)\d\d?월 ?\d\d?일|[\[\]()]| - ", _GAP, rest, flags=re.I)
    runs = (" ".join(re.sub(r"_|\.(?!\d)|(?<!\d)\.", " ", run).split()).strip("-,~ ") for run in rest.split(_GAP))
    words = next((run for run in runs if not re.fullmatch(_NO_PROGRAMME, run, re.I)), None)
    return _Name(text, dated, channel, words, bool(episodes))


def _in_parts(name: _Name, folders: list[_Name]) -> str | None:
    """A date as in 2019/04/12/, 2019-04/12/ or 2019년/4월 12일 뉴스. A bare 12.ts may be an episode, not a day."""
    path = "/".join(part.text for part in [*reversed(folders), name])
    year = r"(?<![^/])((?:19|20)\d\d)년?"
    for pattern in (rf"{year}[-./ ]?(\d\d?)월?/(\d\d?)(?:일|/)", rf"{year}/(\d\d)[-.]?(\d\d)/"):
        if found := re.search(pattern, path):
            break
    else:
        found = re.search(rf"{year}(?:[-./ ]?\d\d?월?)?/[^/]*?(?<!\d)(\d\d?)월 ?(\d\d?)일", path)
    dated = dates.in_name("-".join(found.groups())) if found else None
    return dated.aired if dated else None


def _aired(name: _Name, folders: list[_Name]) -> tuple[str, str] | None:
    """The file's own date, or else that of the nearest folder. `folders` go upwards."""
    own = name.dated
    if own and (own.sure or name.words or not folders):
        return own.aired, "name"
    days = (
        folder.dated.aired
        for folder in folders
        if folder.dated and (folder.dated.sure or not folder.dated.start) and not _is_copy(folder)
    )
    if day := next(days, None) or _in_parts(name, folders):
        # In a day's folder, 210005.ts is a time, though it could pass for a date.
        clock, length = dates.time_in_name(name.text)
        is_same_day = own and own.aired[: dates.DAY] == day
        if clock is not None and length >= len("210005") and "T" not in day and not is_same_day:
            return (datetime.fromisoformat(day) + clock).isoformat(), "folder"
    return (own.aired, "name") if own else (day, "folder") if day else None


def _is_copy(folder: _Name) -> bool:
    return bool(re.search(_COPY_FOLDER, folder.text, re.I))


def _tapes_year(name: _Name, folders: list[_Name]) -> tuple[str, _Name] | None:
    """The year or month in a digitised tape's name, and the rest. Elsewhere it may be a title's: 응답하라 1988."""
    if name.has_episode or not any(re.search(_TRANSFER_FOLDER, folder.text, re.I) for folder in folders):
        return None
    if not (found := re.search(_TAPES_YEAR, name.text, re.I)) or int(found["m"] or 1) not in range(1, 13):
        return None
    rest = _understand(_blank(name.text, *found.span()), with_channel=bool(name.channel))
    return dates.of_parts(found["y"], found["m"]), rest


def _is_of_title(part: _Name, above: list[_Name], service: str | None) -> bool:
    """Whether what looks like a channel in a name is a word of its title, since a surer sign names another."""
    if not (own := part.channel):
        return False
    stands_apart = re.match(r"[_\])]|[-. ]*(?:\d{6}|\d{4}[-.]|$)", part.text[own.stop :])
    if stands_apart and (own.known or not part.words):
        return False
    leads = own.known and own.start == 0  # then only a folder that is named for a channel alone is surer
    sure = [f.channel.name for f in above if f.channel and f.channel.known and not (leads and f.words)]
    sure += [service] if service and not own.known else []
    return bool(sure) and not is_kin(own.name, sure[0])


def _programme(name: _Name, folders: list[_Name], is_broadcast: bool, is_title: bool) -> tuple[str, str] | None:
    """Any file has a name: it is a programme's only beside a date, a channel or an episode's number."""
    place, folder = next(((n, f) for n, f in enumerate(folders) if f.words or f.channel), (0, None))
    in_a_channel = any(above.channel for above in folders[place : place + 2])
    if name.words:
        # In KBS/뉴스9/20190412 첫눈 소식.mp4, the name is a story's.
        is_story = is_title or (name.dated is not None and name.dated.start == 0 and " " in name.words)
        words = folder.words if is_story and folder and in_a_channel and not _is_copy(folder) else None
        if words and not re.fullmatch(_GENRE, words, re.I):
            return words, "folder"
        return (name.words, "name") if is_broadcast or name.has_episode else None
    if not folder or not folder.words or _is_copy(folder):
        return None
    is_korean = re.search("[가-힣]", folder.words)
    return (folder.words, "folder") if in_a_channel or (is_korean and (is_broadcast or name.has_episode)) else None


def _nearest(folders: list[str]) -> list[str]:
    """Upwards."""
    upwards = folders[: -_FOLDERS - _DATE_FOLDERS - 1 : -1]
    dated = sum(bool(re.fullmatch(_DATE_PART, folder)) for folder in upwards[:_FOLDERS])
    return upwards[: _FOLDERS + min(dated, _DATE_FOLDERS)]


def told_by(path: str, service: str | None = None) -> Told:
    """What a path tells, with the name of the transport stream's `service` if it has one."""
    *above, last = re.split(r"[\\/]", path)
    service = None if not service or re.fullmatch(_UNNAMED_SERVICE, service, re.I) else channel_named(service)
    stem = re.sub(r"\.(?!\d+$)[A-Za-z\d-]{1,6}$", "", last)
    parts = [_understand(text[:LONGEST_NAME]) for text in (stem, *_nearest(above))]
    titles = [_is_of_title(part, parts[place + 1 :], service) for place, part in enumerate(parts)]
    name, *folders = (
        _understand(part.text, with_channel=False) if is_title else part
        for part, is_title in zip(parts, titles, strict=True)
    )
    aired = _aired(name, folders)
    if not aired and (tape := _tapes_year(name, folders)):
        aired, name = (tape[0], "name"), tape[1]
    in_folders = next((folder.channel.name for folder in folders if folder.channel), None)
    channels = (name.channel and name.channel.name, "name"), (service, "stream"), (in_folders, "folder")
    # Beside a channel alone, words in lower case are more often a note: kbs_interview.mp4.
    is_broadcast = bool(aired or ((name.channel or in_folders) and not (name.words or "").islower()))
    found = {
        "aired": aired,
        "channel": next(((str(channel), source) for channel, source in channels if channel), None),
        "programme": _programme(name, folders, is_broadcast, titles[0]),
    }
    return {field: told for field, told in found.items() if told}


def details_of(path: str, service: str | None = None) -> Details:
    """The values alone.

    >>> details_of("/tv/KBS_20190412_2100_뉴스9.ts")
    Details(aired='2019-04-12T21:00:00', channel='KBS', programme='뉴스9')
    """
    return Details(**{field: value for field, (value, _) in told_by(path, service).items()})
