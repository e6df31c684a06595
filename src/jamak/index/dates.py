"""Dates as people write them: in a file's name, in a spreadsheet's cell, and as the end of a range.

A date is kept as ISO 8601 text, so that comparing text compares dates. It may have a time, or be only a
year or a month.
"""

import calendar
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache

LONGEST = 64  # characters of a written date
YEAR, MONTH, DAY = map(len, ("2019", "2019-04", "2019-04-12"))  # characters of a date that is so exact
_FIRST_YEAR = 1900
_FIRST_SHORT_YEAR = 1960  # two digits that would give an earlier year are taken for some other number
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = range(18264, 73051)  # 1950 to 2099

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    r"(?<![a-z])(?P<m>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_DAY, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<y>(?:19|20)\d\d)"
_WEEKDAY = r"[(\[](?:[월화수목금토일](?:요일)?|[a-z]{3})[)\]]|[월화수목금토일]요일"
_ENGLISH_WEEKDAY = r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]?"

# Spellings that leave no doubt about which part is which, the surest first.
_PLAIN = (
    r"(?P<y>\d{4}|\d\d)[ _]?[년年][ _]?(?P<m>\d\d?)[ _]?[월月][ _]?(?P<d>\d\d?)(?!\d)[ _]?[일日]?",
    rf"{_YEAR}(?P<gap>[-._/ ]) ?(?P<m>\d\d?)(?P=gap) ?(?P<d>\d\d?)(?!\d)",
    rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)(?=(?:\d{{4}}|\d{{6}})?(?!\d))",
    rf"{_DAY}[-._/ ]?{_MONTH}[-._/, ]{{0,2}}{_YEAR}(?!\d)",
    rf"{_MONTH}[-._/ ]{{0,2}}{_DAY}[-._/, ]{{1,2}}{_YEAR}(?!\d)",
    rf"{_YEAR}[-._/ ]{_MONTH}[-._/ ]{_DAY}(?!\d)",
)
_UNKNOWN = r"(?:00|xx|--|\?\?)"  # how catalogues fill a part that nobody knows
_YEAR_OR_MONTH = (
    rf"{_YEAR}(?: ?년도?|\.0?|(?:[-./ ]?{_UNKNOWN}){{1,2}})?",
    rf"{_YEAR}(?:[-./]|년) ?(?P<m>\d\d?) ?[월.]?(?:[-./ ]{_UNKNOWN})?",
    rf"{_YEAR}(?P<m>\d\d){_UNKNOWN}",
    r"(?P<y>19[3-9]\d)(?P<m>\d\d)",  # as a day, its month would be past the twelfth
    rf"{_MONTH}[-., ]{{0,2}}{_YEAR}",
    rf"(?P<m>\d\d?)/{_YEAR}",
)
_YEAR_LAST = rf"(?P<a>\d\d?)(?P<gap>[-._/]) ?(?P<b>\d\d?)(?P=gap) ?{_YEAR}(?!\d)"
_SHORT = r"(?P<y>\d\d)(?P<gap>[-._]?)(?P<m>\d\d)(?P=gap)(?P<d>\d\d)"
# What stands beside a number that counts something: an episode, a tape, a camera's picture.
_COUNTER_BEFORE = r"(?:(?<![a-z])(?:e|ep|episode|no|id|vol|part|tape|reel|v)|(?<![가-힣])제|#|테이프)[-._ ]?$"
_SERIAL_BEFORE = r"(?:[a-z]|(?<![a-z])(?:img|dsc[fn]?|mvi|mov|clip|file|frame|seg|segment|scan|take)[-._ ])$"
_COUNTER_AFTER = r"(?:회|화|편|번|[pik](?![a-z])|x\d|kbps|fps)"
_HASH = r"(?<![0-9a-z])(?=\d{0,64}[a-f])(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{16,})(?![0-9a-z])"
_TIME_IN_NAME = (
    r"[-._ t]{0,3}(?P<h>\d\d)(?P<gap>[-.:_h]?)(?P<m>\d\d)(?:(?:(?P=gap)|m)(?P<s>\d\d)s?)?(?!\d)(?:[-~]\d{4}(?!\d))?",
    # Without its minutes, 9시 is more often a programme's name than a time.
    r"[-._ ]{0,3}(?P<half>오전|오후)? ?(?P<h>\d\d?)시 ?(?P<m>\d\d?)분(?: ?(?P<s>\d\d?)초)?",
)
_TIME = (
    r"(?P<half>오전|오후|am|pm|밤|저녁|아침|새벽)? ?(?P<h>\d\d?)"
    r"(?:(?:[:.h]|시 ?)(?P<m>\d\d?)분?(?:[:. ]?(?P<s>\d\d?)초?(?:[.,]\d+)?)?|시|(?= ?[ap]m))"
    r" ?(?P<after>am|pm|오전|오후)?",
    r"(?P<h>\d\d?)(?P<m>\d\d)(?P<s>\d\d)?",
)
_AFTER_TIME = r" ?(?:z|kst|[+-]\d\d:?\d\d|[-~] ?\d\d?:\d\d(?::\d\d)?)?"  # a zone, or when the programme ended


class DateError(ValueError):
    """The text is no date, or could be two. The message follows the text."""


@dataclass(frozen=True, slots=True)
class Dated:
    """A date that stands at `start:stop` in a name. It is not `sure` if its year has only two digits."""

    aired: str
    start: int
    stop: int
    sure: bool


def _day(year: str, month: str, day: str) -> date | None:
    number, this_year = int(year), date.today().year
    if len(year) <= 2:
        number += 2000 if 2000 + number <= this_year else 1900
        if number < _FIRST_SHORT_YEAR:
            return None
    try:
        found = date(number, int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1, int(day))
    except ValueError:
        return None
    return found if number >= _FIRST_YEAR else None


def _clock(found: re.Match[str]) -> timedelta | None:
    """The time since midnight. Schedules run on past it, to 25:30 and the like."""
    parts = found.groupdict()
    hour, minute, second = (int(parts.get(name) or 0) for name in "hms")
    half = parts.get("half") or parts.get("after")
    if half and hour <= 12:
        hour = 24 if (half, hour) == ("밤", 12) else hour % 12 + 12 * (half in ("오후", "pm", "밤", "저녁"))
    return timedelta(hours=hour, minutes=minute, seconds=second) if hour < 30 and max(minute, second) < 60 else None


def _at(day: date, clock: timedelta | None) -> str:
    if clock is None or day.year == date.max.year:
        return day.isoformat()
    return (datetime.combine(day, time()) + clock).isoformat(timespec="seconds")


def _days_in(name: str) -> Iterator[tuple[date | None, re.Match[str], bool]]:
    for pattern in _PLAIN:
        for found in re.finditer(rf"(?<!\d){pattern}", name, re.I):
            yield _day(*found.group("y", "m", "d")), found, True
    for found in re.finditer(rf"(?<!\d){_YEAR_LAST}", name):
        year, a, b = found.group("y", "a", "b")
        if len(days := {_day(year, a, b), _day(year, b, a)} - {None}) == 1:
            yield days.pop(), found, True
    for found in re.finditer(rf"(?<!\d){_SHORT}(?![\da-z])", name, re.I):
        before = name[max(0, found.start() - 10) : found.start()]
        if found["y"] != "00" and not re.search(_SERIAL_BEFORE, before, re.I):  # 000123 is a serial number
            yield _day(*found.group("y", "m", "d")), found, False


def in_name(name: str) -> Dated | None:
    """The date in a file's or folder's name, with the time that follows it. What is in doubt is no date.

    >>> in_name("SBS 8뉴스.E1203.210305.720p").aired
    '2021-03-05'
    """
    name = re.sub(_HASH, lambda found: "?" * len(found[0]), name, flags=re.I)
    for day, found, sure in _days_in(name):
        start, stop = found.span()
        if day is None or day.year > date.today().year + 1:
            continue
        is_counted = re.search(_COUNTER_BEFORE, name[max(0, start - 10) : start], re.I)
        if is_counted or re.match(_COUNTER_AFTER + "(?![가-힣])", name[stop : stop + 5], re.I):
            continue
        if weekday := re.match(rf"\.?[ _]?(?:{_WEEKDAY})", name[stop:], re.I):
            stop += weekday.end()
        clock, length = time_in_name(name[stop:])
        return Dated(_at(day, clock), start, stop + length, sure)
    return None


def time_in_name(rest: str) -> tuple[timedelta | None, int]:
    """The time of day with which a part of a name starts, and how many characters it takes."""
    for pattern in _TIME_IN_NAME:
        found = re.match(pattern, rest, re.I)
        if found and not re.match(_COUNTER_AFTER + "(?![가-힣])", rest[found.end() :], re.I):
            clock = _clock(found)
            if clock is not None and clock.days == 0:
                return clock, found.end()
    return None, 0


def _tidy(text: str) -> str:
    if len(text) > LONGEST:
        raise DateError("is too long for a date")
    text = unicodedata.normalize("NFKC", text).lower().replace("’", "'").replace("‘", "'")
    return " ".join(re.sub(f"{_WEEKDAY}|{_ENGLISH_WEEKDAY}", " ", text).split())


def _clock_of(text: str) -> timedelta:
    for pattern in _TIME:
        if (found := re.fullmatch(pattern + _AFTER_TIME, text)) and (clock := _clock(found)) is not None:
            return clock
    if re.fullmatch(r"0?[.,]\d+", text):  # a spreadsheet's own form: the fraction of a day
        return timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    raise DateError("has a time that cannot be read; write it as 21:00")


def hours_of(text: str) -> float:
    """The hours from midnight to a written time of day. Raises DateError."""
    return _clock_of(_tidy(text)) / timedelta(hours=1)


def with_time(aired: str, text: str) -> str:
    """A date with the time of day that is written in `text`. A year or a month stays as it is. Raises DateError."""
    if len(aired) < DAY:
        return aired
    return _at(date.fromisoformat(aired[:10]), _clock_of(_tidy(text)))


def _readings(text: str, year_first: bool) -> tuple[set[date | None], str]:
    """The days that the start of a text could mean, and the rest of the text."""
    short_year = rf"{_DAY}[-./ ]{_MONTH}[-./ ](?P<y>\d\d)(?![\d:])"
    for pattern in (*_PLAIN, short_year, r"(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d)(?!\d)"):
        if found := re.match(f"'?{pattern}", text):
            return {_day(*found.group("y", "m", "d"))}, text[found.end() :]
    if found := re.match(_YEAR_LAST, text):
        year, a, b = found.group("y", "a", "b")
        return {_day(year, a, b), _day(year, b, a)}, text[found.end() :]
    if found := re.match(r"('?)(\d\d?)([-./]) ?(\d\d?)\3 ?(\d\d?)(?!\d)", text):
        mark, a, gap, b, c = found.groups()
        korean = _day(a, b, c) if len(a) == 2 else None
        if korean and (mark or (year_first and gap != "/")):
            return {korean}, text[found.end() :]
        return {korean, *((_day(c, a, b), _day(c, b, a)) if len(c) == 2 else ())}, text[found.end() :]
    if (found := re.match(r"\d{5}(?!\d)", text)) and int(found[0]) in _SPREADSHEET_DAYS:
        return {(_SPREADSHEET_EPOCH + timedelta(int(found[0]))).date()}, "0" + text[5:] if text[5:].strip(".,0") else ""
    return set(), ""


def of_parts(year: str, month: str | None = None, day: str | None = None) -> str:
    """A year, a month or a day, from its numbers. Raises DateError."""
    if not (found := _day(year, month or "1", day or "1")):
        raise DateError("is not a date; write it as 2019-04-12")
    return found.isoformat()[: DAY if day else MONTH if month else YEAR]


def _year_or_month(text: str) -> str | None:
    for pattern in _YEAR_OR_MONTH:
        if found := re.fullmatch(pattern, text):
            return of_parts(found["y"], found.groupdict().get("m"))
    return None


def parse(text: str, *, year_first: bool = False) -> str:
    """A written year, month, day, or day and time, in ISO 8601. Raises DateError.

    With `year_first`, 19.04.12 is in 2019, as it is to any Korean. Otherwise it is ambiguous.

    >>> parse("2019년 4월 12일 (금) 오후 9:00")
    '2019-04-12T21:00:00'
    >>> parse("1987년 6월")
    '1987-06'
    """
    if coarse := _year_or_month(_tidy(text)):
        return coarse
    readings, rest = _readings(_tidy(text), year_first)
    days = sorted(filter(None, readings))
    if not days:
        raise DateError("is not a date; write it as 2019-04-12")
    if len(days) > 1:
        raise DateError(f"is ambiguous: it could be {' or '.join(map(str, days))}; write it in that form")
    rest = rest.lstrip(".,t_- ")
    return _at(days[0], _clock_of(rest) if rest else None)


@lru_cache(maxsize=64)
def period(text: str) -> tuple[str, str]:
    """The first and last `aired` of a year, a month, a week, a day or a moment. Raises DateError."""
    tidy = _tidy(text)
    try:
        if found := re.fullmatch(rf"{_YEAR}-?w(?P<w>\d\d)", tidy):
            first, last = (date.fromisocalendar(int(found["y"]), int(found["w"]), day) for day in (1, 7))
        elif "T" in (aired := parse(text, year_first=True)):
            return aired, aired
        else:
            first = last = date.fromisoformat(f"{aired}-01-01"[:DAY])
            if len(aired) < DAY:
                month = 12 if len(aired) == YEAR else first.month
                last = first.replace(month=month, day=calendar.monthrange(first.year, month)[1])
    except DateError:
        raise
    except ValueError:
        raise DateError("is not a date; write it as 2019-04-12") from None
    return first.isoformat(), f"{last}T23:59:59"


def parts(aired: str | None) -> tuple[str | None, str | None, int | None, int | None]:
    """The day, the time, the year and the month, as far as they are known: a table's column takes one type.

    >>> parts("2019-04-12T21:00:00"), parts("1987")
    (('2019-04-12', '21:00:00', 2019, 4), (None, None, 1987, None))
    """
    text = aired or ""
    day, year, month = text[:DAY] if len(text) >= DAY else None, text[:YEAR], text[YEAR + 1 : MONTH]
    return day, text[DAY + 1 :] or None, int(year) if year else None, int(month) if month else None
