"""Korea's channels, and the ways in which their names are written."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# Each channel, and the other ways in which it is written. A longer name stands before the one that it starts with.
_CHANNELS = {
    "KBS1": r"(?:kbs|한국방송)[-_ ]?제?1[-_ ]?(?:tv|텔레비전)|kbs-?1|kbs[_ ]1$",
    "KBS2": r"(?:kbs|한국방송)[-_ ]?제?2[-_ ]?(?:tv|텔레비전)|kbs-?2|kbs[_ ]2$",
    "KBS World": r"kbs[-_ ]?world",
    "KBS Joy": r"kbs[-_ ]?joy",
    "KBS": r"kbs|한국방송(?:공사)?|케이비에스",
    "MBC every1": r"mbc[-_ ]?(?:every1|에브리원)",
    "MBC": r"mbc|문화방송|엠비씨",
    "SBS Biz": r"sbs[-_ ]?biz",
    "SBS Plus": r"sbs[-_ ]?(?:plus|플러스)",
    "SBS": r"sbs|서울방송|에스비에스",
    "EBS1": r"ebs[-_ ]?1[-_ ]?tv|ebs-?1|ebs[_ ]1$",
    "EBS2": r"ebs[-_ ]?2[-_ ]?tv|ebs-?2|ebs[_ ]2$",
    "EBS": r"ebs|(?:한국)?교육방송(?:공사)?",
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
# A digit may follow only as the start of a date or of a programme's name: KBS20190412, SBS8뉴스.
_KNOWN = re.compile(
    rf"(?:(?<![가-힣])(?P<region>{_REGIONS}) ?)?(?<![a-z])"
    rf"(?:{'|'.join(f'({pattern})' for pattern in _CHANNELS.values())})(?:[-_ ]?(?:hd|d?tv))?(?![a-z])",
    re.IGNORECASE,
)
_COMPANY = r"\(주\)|주식회사"


@dataclass(frozen=True, slots=True)
class Mention:
    """A channel's name at `start:stop` of a text. One that is not `known` merely looks like a channel's."""

    name: str
    start: int
    stop: int
    known: bool


def channel_in(text: str) -> Mention | None:
    if found := _KNOWN.search(text):
        name = next(name for name, group in zip(_CHANNELS, found.groups()[1:], strict=True) if group)
        start, stop = found.span()
        if name[-1].isdigit() and text[stop:][:1].isdigit():  # the 2 of KBS2019 is the year's
            name, stop = name[:-1], stop - 1
        return Mention((found["region"] or "") + name, start, stop, True)
    other = re.search(_OTHER_CHANNEL, text) or re.match(_CALL_SIGN, text)
    return Mention(other[0], *other.span(), False) if other else None


@lru_cache(maxsize=1024)
def channel_named(text: str) -> str:
    """The usual spelling of a channel's whole name. Any other text stays as it is.

    >>> [channel_named(name) for name in ("KBS 1TV", "문화방송", "(주)문화방송(MBC)", "MBC 드라마넷")]
    ['KBS1', 'MBC', 'MBC', 'MBC 드라마넷']
    """
    plain = re.sub(_COMPANY, "", unicodedata.normalize("NFKC", text))
    names = set()
    for part in filter(None, map(str.strip, re.split(r"[()]", plain))):
        found = channel_in(part)
        names.add(found.name if found and found.known and (found.start, found.stop) == (0, len(part)) else None)
    return (names.pop() or text) if len(names) == 1 else text


def is_kin(one: str, other: str) -> bool:
    """Whether one is a channel or a station of the other's network: KBS1 and KBS, 부산MBC and MBC."""
    return one in other or other in one
