"""When, where and in what a recording was shown, as far as its name and its folders tell."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime

from jamak.index import dates

LONGEST_NAME = 255  # characters of a file's or a folder's name that are looked at; file systems allow no more
_FOLDERS = 4  # above these, names tell of the disk and not of the recording

# Each channel, and the other ways in which it is written. A longer name stands before the one that it starts with.
_CHANNELS = {
    "KBS1": r"kbs[-_ ]?1[-_ ]?tv|kbs-?1|kbs 1$",
    "KBS2": r"kbs[-_ ]?2[-_ ]?tv|kbs-?2|kbs 2$",
    "KBS World": r"kbs[-_ ]?world",
    "KBS Joy": r"kbs[-_ ]?joy",
    "KBS": r"kbs|한국방송",
    "MBC every1": r"mbc[-_ ]?(?:every1|에브리원)",
    "MBC": r"mbc|문화방송",
    "SBS Biz": r"sbs[-_ ]?biz",
    "SBS Plus": r"sbs[-_ ]?(?:plus|플러스)",
    "SBS": r"sbs|서울방송",
    "EBS1": r"ebs[-_ ]?1[-_ ]?tv|ebs-?1",
    "EBS2": r"ebs[-_ ]?2[-_ ]?tv|ebs-?2",
    "EBS": r"ebs|교육방송",
    "TV조선": r"tv[-_ ]?(?:조선|chosun)",
    "채널A": r"(?:채널|channel)[-_ ]?a",
    "연합뉴스TV": r"연합뉴스[-_ ]?tv|yonhap[-_ ]?news[-_ ]?tv",
    "한국경제TV": r"한국경제[-_ ]?tv",
    "아리랑TV": r"(?:아리랑|arirang)[-_ ]?tv",
    "국회방송": r"국회방송|natv",
    **{
        name: name
        for name in "JTBC YTN MBN tvN Mnet OCN ENA OBS KTV TBS CBS KNN TBC TJB KBC UBC JTV CJB JIBS CNN BBC NHK".split()  # noqa: SIM905
    },
}
_REGIONS = "부산|대구|광주|대전|울산|전주|청주|춘천|제주|목포|여수|안동|포항|원주|강릉|충주|창원"
_OTHER_CHANNEL = (
    r"(?<![가-힣])(?!(?:정규|특별|특집|녹화|중계|재난|개표|선거|긴급|뉴스|시험)방송)[가-힣]{2,6}(?:방송|TV)(?![가-힣])"
)
_CALL_SIGN = r"[A-Z]{2,8}\d?(?=_(?:19|20)\d{6}_\d{4,6}_\D)"  # as in XYZ_20190412_2100_뉴스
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
_COPY_FOLDER = r"backup|snapshot|export|백업"  # its date is that of the copy
_UNNAMED_SERVICE = r"service ?\d*|program ?\d*|unknown|ffmpeg|\d*"
_GAP = "\0"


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
    channel: str | None
    words: str | None  # the first run of words that are nothing else
    has_episode: bool


def _channel_in(text: str) -> tuple[str, re.Match[str]] | None:
    any_known = "|".join(f"({pattern})" for pattern in _CHANNELS.values())
    # A digit may follow only as the start of a date or of a programme's name: KBS20190412, SBS8뉴스.
    pattern = rf"(?:(?<![가-힣])(?P<region>{_REGIONS}) ?)?(?<![a-z])(?:{any_known})(?:[-_ ]?(?:hd|d?tv))?(?![a-z])"
    for found in re.finditer(pattern, text, re.I):
        name = next(name for name, group in zip(_CHANNELS, found.groups()[1:], strict=True) if group)
        if name[-1].isdigit() and text[found.end() :][:1].isdigit():  # the 2 of KBS2019 is the year's
            name, found = name[:-1], re.compile(".{3}").match(text, found.start()) or found
        return (found.groupdict().get("region") or "") + name, found
    if other := re.search(_OTHER_CHANNEL, text) or re.match(_CALL_SIGN, text):
        return None if re.fullmatch(_NO_PROGRAMME, other[0], re.I) else (other[0], other)
    return None


def _blank(text: str, start: int, stop: int) -> str:
    return text[:start] + _GAP * (stop - start) + text[stop:]


def _understand(text: str) -> _Name:
    text = rest = unicodedata.normalize("NFKC", text[:LONGEST_NAME])[:LONGEST_NAME]
    channel = _channel_in(text)
    if channel:  # to a gap, so that KBS190412 has a date
        rest = _blank(rest, *channel[1].span())
    if dated := dates.in_name(rest):
        rest = _blank(rest, dated.start, dated.stop)
    rest, episodes = re.subn(_EPISODE, _GAP, rest, flags=re.I)
    rest = re.sub(rf"({_TECHNICAL})-[a-z\d]+$", _GAP, rest, flags=re.I)  # with the mark of whoever encoded it
    rest = re.sub(rf"{_TECHNICAL}|{_PART}|(?<!\d)\d\d?월 ?\d\d?일|[\[\]()]| - ", _GAP, rest, flags=re.I)
    runs = (" ".join(re.sub(r"_|\.(?!\d)|(?<!\d)\.", " ", run).split()).strip("-,~ ") for run in rest.split(_GAP))
    words = next((run for run in runs if not re.fullmatch(_NO_PROGRAMME, run, re.I)), None)
    return _Name(text, dated, channel and channel[0], words, bool(episodes))


def _aired(name: _Name, folders: list[_Name]) -> str | None:
    """The file's own date, or else that of the nearest folder. `folders` go upwards."""
    own = name.dated
    if own and (own.sure or name.words or not folders):
        return own.aired
    for folder in folders:
        dated = folder.dated
        if dated and (dated.sure or not dated.start) and not re.search(_COPY_FOLDER, folder.text, re.I):
            # In a day's folder, 210005.ts is a time, though it could pass for a date.
            clock, length = dates.time_in_name(name.text)
            if clock is not None and length >= len("210005") and "T" not in dated.aired:
                return (datetime.fromisoformat(dated.aired) + clock).isoformat()
            return own.aired if own else dated.aired
    if own:
        return own.aired
    # A date in parts: 2019/04/12/, 2019-04/12/, 2019년/4월 12일 뉴스. A bare 12.ts may be an episode, so it is no day.
    path = "/".join(part.text for part in [*reversed(folders), name])
    year = r"(?<![^/])((?:19|20)\d\d)년?"
    for pattern in (rf"{year}[-./ ]?(\d\d?)월?/(\d\d?)(?:일|/)", rf"{year}/(\d\d)[-.]?(\d\d)/"):
        if found := re.search(pattern, path):
            break
    else:
        found = re.search(rf"{year}(?:[-./ ]?\d\d?월?)?/[^/]*?(?<!\d)(\d\d?)월 ?(\d\d?)일", path)
    dated = dates.in_name("-".join(found.groups())) if found else None
    return dated.aired if dated else None


def _programme(name: _Name, folders: list[_Name], is_broadcast: bool) -> str | None:
    """Any file has a name: it is a programme's only beside a date, a channel or an episode's number."""
    if name.words:
        return name.words if is_broadcast or name.has_episode else None
    for place, folder in enumerate(folders):
        if folder.words:
            in_a_channel = any(above.channel for above in folders[place : place + 2])
            is_korean = re.search("[가-힣]", folder.words) and not re.search(_COPY_FOLDER, folder.words)
            return folder.words if in_a_channel or (is_korean and (is_broadcast or name.has_episode)) else None
        if folder.channel:
            break
    return None


def _of_service(service: str | None) -> str | None:
    if service is None or re.fullmatch(_UNNAMED_SERVICE, service, re.I):
        return None
    known = _channel_in(service)
    return known[0] if known and known[1][0] == service else service


def details_of(path: str, service: str | None = None) -> Details:
    """What a path tells, with the name of the transport stream's `service` if it has one.

    >>> details_of("/tv/KBS_20190412_2100_뉴스9.ts")
    Details(aired='2019-04-12T21:00:00', channel='KBS', programme='뉴스9')
    """
    *above, last = re.split(r"[\\/]", path)[-_FOLDERS - 1 :]
    name = _understand(re.sub(r"\.(?!\d+$)[A-Za-z\d-]{1,6}$", "", last))
    folders = [_understand(folder) for folder in reversed(above)]
    aired = _aired(name, folders)
    in_folders = next((folder.channel for folder in folders if folder.channel), None)
    # Beside a channel alone, words in lower case are more often a note: kbs_interview.mp4.
    is_broadcast = bool(aired or ((name.channel or in_folders) and not (name.words or "").islower()))
    return Details(aired, name.channel or _of_service(service) or in_folders, _programme(name, folders, is_broadcast))
