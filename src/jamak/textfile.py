"""Read text files as people save them."""

import codecs
import os
import re
import unicodedata
import warnings

from jamak.errors import InputError, JamakWarning, cause_of

MEGABYTE = 1 << 20
LIMIT = 1024 * MEGABYTE  # for a corpus. Each parser gives a lower one of its own

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SOUND_A_STRAY = 10  # non-ASCII characters that must decode for each byte that does not, or it is the wrong encoding
_TEXT_A_CONTROL = 20  # characters for each control character, or it is no text
_LEAST_HANGUL = 0.2  # of the non-ASCII letters of Korean text, however many Hanja it has
_LEAST_USUAL = 0.5  # of its syllables. Another code page, read as CP949, has about a fifth

_PADDING = re.compile(rb"\0{4,}")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# A thousand characters, and whatever composes with the last: marks, and Hangul's vowels and finals.
_STRETCH = re.compile(r".{1,1000}[\u0300-\u036f\u1160-\u11ff\u3099\u309a]{0,30}", re.DOTALL)
# The 500 commonest syllables by the Korean word frequencies of the wordfreq package. They make up 96% of its text.
_USUAL = frozenset(
    "가각간갈감갑갔강갖같개거건걸검것게겠겨격견결경계고곡골곳공과관광괜교구국군굴권귀규그극근글금급기긴길"
    "김까깨꺼께꾸끝끼나난날남났내냐냥너널넘네넷녀년념녕노논놀농높놓누눈뉴느는늘능니닌님다단달담답당대더던"
    "데도독돈돌동돼됐되된될두둘뒤드득든듣들듯등디따때떠떤떨떻또뜻라락란람랑래랜램량러런럼럽렇레려력련렸령"
    "례로록론료루류르른를름리릭린릴림립링마막만많말맛망맞매머먹먼메며면명몇모목몰몸못무문물뭐뭔미민밀및바"
    "박밖반받발밤방배백버번벌범법베벽변별병보복본볼봐봤부북분불브블비빠빨뿐사산살삼상새색생서석선설성세센"
    "셔션셨소속손송수순술쉬스슨슬습승시식신실싫심십싶싸써쓰씨아악안않알았앞애야약양얘어억언얻얼엄업없었에"
    "엔엘여역연열였영예오온올와완왔왕왜외요용우운울움웃워원월위유육으은을음응의이익인일임입있자작잖잘잠잡"
    "장재쟁저적전절점접정제져졌조족존좀종좋죄죠주죽준줄중줘즈증지직진질집짓징짜째쪽찍차착찬찮찰참창찾채책"
    "처천철첫청체쳐초총최추축출충취츠측치친침카캐커케켜코쿠크큰클키타탁탄탈태택터테토통투트특틀티팀파판팔"
    "패퍼페편평포폭폰표풀품프플피필하학한할함합항해했행향허험혀현협형호혹혼홈홍화확환활황회획효후휴희히힘"
)


def read_text(path: str | os.PathLike[str], limit: int = LIMIT) -> str:
    """The file's text in NFC with LF line ends, from UTF-8, UTF-16, UTF-32 or CP949. `limit` is in bytes.

    Warns where it leaves out stray bytes, and where what it took for CP949 is not Korean.
    """
    raw = _read(path, limit)
    for encoding in _encodings(raw):
        text, stray = _decoded(raw, encoding)
        if stray and not _is_text(text, stray):
            continue
        if "\0" in text or encoding != "utf-8":
            text = text.replace("\0", "")
            if len(_CONTROL.findall(text)) * _TEXT_A_CONTROL > len(text):
                continue
        text = re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))
        if encoding == "cp949" and not _is_korean(text):
            _warn(path, "read as CP949, but it does not look Korean; if it is in another code page, save it as UTF-8")
        elif stray:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            _warn(path, f"left out bytes that are not {encoding.upper()}: {stray:,}, from line {line} on")
        return composed(text.replace("\ufffd", "") if stray else text)
    raise InputError(path, "not text in UTF-8, UTF-16 or CP949; save it as UTF-8")


def read_lines(path: str | os.PathLike[str], limit: int = LIMIT) -> list[str]:
    """The file's non-empty lines, with runs of white space as one space."""
    return [" ".join(words) for line in read_text(path, limit).split("\n") if (words := line.split())]


def composed(text: str) -> str:
    """NFC, a stretch at a time: Python takes quadratic time over a long run of combining marks."""
    if unicodedata.is_normalized("NFC", text):
        return text
    return _STRETCH.sub(lambda stretch: unicodedata.normalize("NFC", stretch[0]), text)


def _read(path: str | os.PathLike[str], limit: int) -> bytes:
    raw = bytearray()
    try:
        with open(path, "rb") as file:  # a pipe has no size to ask for
            while len(raw) <= limit and (part := file.read(MEGABYTE)):
                raw += part
    except OSError as error:
        raise InputError(path, cause_of(error)) from error
    if len(raw) > limit:
        raise InputError(path, f"too large: the limit for such a file is {limit / MEGABYTE:g} MB")
    return bytes(raw)


def _encodings(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return ("utf-8", "cp949") if encoding == "utf-8" else (encoding,)  # a mark outlives a change of encoding
    # In UTF-16 without a mark, each space and line end has a zero byte on one side. Zeros in a row are padding.
    if b"\0" in raw and 2 * _PADDING.sub(b"", raw).count(0) >= max(1, raw.count(b"\n")) and len(raw) % 2 == 0:
        little, big = raw[1::2].count(0), raw[0::2].count(0)
        return ("utf-16-le" if little >= big else "utf-16-be",)
    return ("utf-8", "cp949")


def _decoded(raw: bytes, encoding: str) -> tuple[str, int]:
    """The text, with U+FFFD for each run of bytes that does not decode, and the number of those."""
    raw = raw.removeprefix(codecs.BOM_UTF8)
    try:
        return raw.decode(encoding), 0
    except UnicodeDecodeError:
        text = raw.decode(encoding, "replace")
        return text, text.count("\ufffd")


def _is_text(text: str, stray: int) -> bool:
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    # Random bytes decode fairly well as UTF-16, but hardly ever give a space or a line end.
    breaks = sum(map(text.count, " \t\r\n,"))
    return sound >= _SOUND_A_STRAY * stray and breaks >= stray


def _is_korean(text: str) -> bool:
    letters = [char for char in text if not char.isascii() and char.isalpha() and char not in "ㅋㅎㅠㅜ"]
    syllables = [char for char in letters if "가" <= char <= "힣"]
    usual = sum(char in _USUAL for char in syllables)
    return len(syllables) >= _LEAST_HANGUL * len(letters) and usual >= _LEAST_USUAL * len(syllables)


def _warn(path: str | os.PathLike[str], note: str) -> None:
    warnings.warn(f"{os.fspath(path)}: {note}", JamakWarning, stacklevel=3)
