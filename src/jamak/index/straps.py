"""Tell the name from the title in a name strap.

Indexes hold what `people_in` gave when each file was read, so a better rule reaches a file when it is read again.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from jamak.index import hanja

_LONGEST_STRAP = 120  # characters; more is a panel that was taken for a strap
_COMMON_SURNAMES = "김이박최정강조윤장임한오서신권황안송류전홍유고문양손배백허남심노하곽성차주우구민"
_SURNAMES = (
    _COMMON_SURNAMES
    + "나진지엄채원천방공현함변염여추도소석선설마길연위표명기반라왕금옥육인맹제모탁국어은편용예"
    + "경봉사부가복태목형피두감음빈동온호범좌팽승간상시갈단견당리림"
)
_DOUBLE_SURNAMES = ("남궁", "황보", "제갈", "선우", "독고", "사공", "서문", "동방", "南宮", "皇甫", "諸葛", "鮮于")
_GIVEN = (
    "가강건경광구권규균근기길나남다달대덕도동두라란래렬련령례록룡리린림만명모무문미민배범병보복봉빈삼상서석선섭성세소솔수숙"
    "순슬승식신아안애양언엽연열영예오옥완용우욱운웅원유윤율은의이익인일임자재정제조종주준중지진찬창채천철춘충태택판필하학한해"
    "혁현형혜호홍화환효후훈휘흠희"
)
# Words that end a title, whether alone or joined to an organisation's name.
_TITLE = (
    "기자|앵커|특파원|캐스터|리포터|아나운서|해설|평론가|교수|강사|교사|교장|총장|학장|박사|연구원|위원|의원|후보|당선인|대표|총재"
    "|대통령|총리|장관|차관|수석|비서관|대변인|대사|지사|시장|군수|청장|의장|회장|사장|원장|소장|서장|국장|과장|부장|팀장|실장|관장"
    "|선생|뉴스|단장|센터장|처장|계장|반장|이장|점장|주무관|사무관|담당관|분석관|소방관|교육감|이사|전무|상무|변호사|검사|판사|회계사|세무사"
    "|노무사|중개사|의사|약사|간호사|전문의|전문가|활동가|감독|코치|선수|배우|가수|작가|개그맨|목사|신부|스님|주민|시민|상인|농민"
    "|어민|학생|학부모|직원|회사원|직장인|주부|관계자|담당자|목격자|피해자|운전자|참가자|제보자|자영업자|유가족|유족|관광객|이용객"
    "|관람객|승객|경위|경감|경정|총경|대령|중령|대위|주석|위원장|진행|취재|촬영|편집|그래픽|인터뷰|녹취|연결|통역|음성변조|대역"
    "|記者|特派員|敎授|教授|博士|委員|議員|候補|代表|總裁|大統領|總理|長官|次官|代辯人|大使|知事|市長|議長|會長|社長|院長|局長|課長"
    "|部長|總長|總務|委員長|辯護士|檢事|判事|監督|選手|住民"
    r"|\b(?:pd|mc|ceo|president|minister|professor|director|reporter|correspondent|secretary|analyst|manager|resident)"
)
# Of these, the words before tell where from or of what, unless they are plainly a name.
_UNNAMED = (
    "관계자|담당자|주민|시민|상인|농민|어민|학생|학부모|직원|목격자|피해자|운전자|참가자|유가족|유족|객"
    "|음성변조|대역|뉴스"
)
_BODY = (
    ".[시군구읍면동리도부과팀청처당대사국실회단소점교층黨部廳市]"
    "|학교|병원|협회|공사|공단|재단|센터|본부|그룹|전자|은행|증권|연구"
)
_PLACES = (
    "서울|부산|대구|인천|광주|대전|울산|세종|경기|강원|충북|충남|전북|전남|경북|경남|제주|한국|북한|미국|중국|일본|영국|독일|프랑스"
    "|러시아|우크라이나|이스라엘|이란|인도|캐나다|호주|대만|유엔|백악관|국회|정부|경찰|검찰|국민의힘|전|현|前|故|美|中|日|北"
)
_NAMELESS = r"^[A-Za-z] ?(?:씨|군|양|$)|^\w\s?[모某](?:\s?씨|\s|$)|[○◯●OoＯ0ㅇ*xX×△□]{2}|[○◯*]"
_ASIDE = r"(?:만 ?)?\d+ ?[세살대]?|[남여]|가명|씨"
_DIVIDER = r"[/|│ㅣ｜:;,()\[\]<>〈〉]| [-–—·] "


@dataclass(frozen=True, slots=True)
class Rule:
    """What each sign counts for, in judging whether a word is a Korean name."""

    length: tuple[float, ...] = (0.5, 2.0, -1.0)  # a given name of 1, 2 or 3 syllables
    common_surname: float = 1.0
    given_syllable: float = 0.5
    like_a_body: float = -1.0  # it ends as places and organisations do
    alone: float = 1.0  # a divider or a line's end on each side
    least: float = 1.5
    sure: float = 3.0


RULE = Rule()


@dataclass(frozen=True, slots=True)
class Named:
    name: str
    title: str  # may be empty


def _is_title(word: str) -> bool:
    return bool(re.search(rf"(?:{_TITLE})$|^(?:{_PLACES})$", word, re.I))


def _is_body(word: str) -> bool:
    return len(word) > 2 and bool(re.search(f"(?:{_BODY})$", word))


def _score(word: str) -> float:
    """How much a word is like a Korean name, in Hangul or in Hanja."""
    spoken = [char if "가" <= char <= "힣" else hanja.readings().get(char, "") for char in word]
    given = spoken[2:] if word.startswith(_DOUBLE_SURNAMES) and len(word) > 2 else spoken[1:]
    if not all(spoken) or not 1 <= len(given) <= len(RULE.length) or not set(spoken[0]) & set(_SURNAMES):
        return 0.0
    if re.fullmatch(f"(?:{_PLACES})[시군구도]", word):
        return 0.0
    if _is_title(word):
        # 김시민 is a name and 안산시민 is not: only the commonest surnames make a name of a title.
        return RULE.least if len(word) == 3 and word[0] in "김이박최" and set(word[1:]) <= set(_GIVEN) else 0.0
    score = RULE.length[len(given) - 1] + RULE.common_surname * bool(set(spoken[0]) & set(_COMMON_SURNAMES))
    score += RULE.given_syllable * sum(bool(set(readings) & set(_GIVEN)) for readings in given[:2])
    return score + RULE.like_a_body * _is_body(word)


def _words(part: str) -> list[str]:
    """A part's words, with a spaced-out name closed up, and a title parted from the name that it touches."""
    for spaced in re.findall(r"(?<!\S)\w \w (?![씨군양])\w(?!\S)", part):
        if _score(spaced.replace(" ", "")):
            part = part.replace(spaced, spaced.replace(" ", ""))
    words: list[str] = []
    for word in part.split():
        word = word.strip("\"'“”‘’.·-▶▷■●☎")
        joined = re.fullmatch(rf"(\w{{3}})(씨|{_TITLE})", word)
        words += joined.groups() if joined and _score(joined[1]) >= RULE.sure else [word]
    return [word for word in words if word and not re.fullmatch(_ASIDE, word)]


def _best(parts: list[list[str]]) -> tuple[float, int, int]:
    """The likeliest Korean name: its score, its part, and its place there. Of equals, the first."""
    scored = [
        (score + RULE.alone * (len(words) == 1), row, place)
        for row, words in enumerate(parts)
        for place, word in enumerate(words)
        if (score := _score(word))
    ]
    return max(scored, key=lambda found: found[0], default=(0.0, 0, 0))


def _without(parts: list[list[str]], row: int, start: int, stop: int) -> Named:
    name = " ".join(parts[row][start:stop])
    rest = [word for at, words in enumerate(parts) for word in (words[:start] + words[stop:] if at == row else words)]
    # 홍길동(洪吉童) is one name, written twice.
    name = next((word for word in rest if hanja.spells(name, word)), name)
    return Named(name, " ".join(word for word in rest if word != name and not hanja.spells(word, name)))


def _other_name(parts: list[list[str]]) -> Named | None:
    """A foreign or a stage name: a part with no title in it, or else what stands before the title."""
    for row, words in sorted(enumerate(parts), key=lambda part: any(map(_is_title, part[1]))):
        stop = next((at for at, word in enumerate(words) if _is_title(word)), len(words))
        start = 0
        if not stop:  # 가수 아이유
            start, stop = max(at for at, word in enumerate(words) if _is_title(word)) + 1, len(words)
        name = " ".join(words[start:stop])
        is_body = stop < len(words) and (re.search(f"(?:{_UNNAMED})$", words[-1]) or (stop == 1 and _is_body(name)))
        if 1 <= stop - start <= 4 and len(name) > 1 and re.fullmatch(r"(?:[^\W\d_]|[ .·'-])+", name) and not is_body:
            return _without(parts, row, start, stop)
    return None


def _one(parts: list[list[str]]) -> Named | None:
    score, row, place = _best(parts)
    other = _other_name(parts)
    # In 조 바이든 or 마크 저커버그, a word can look Korean by chance.
    is_unnamed = parts and re.search(f"(?:{_UNNAMED})$", parts[row][-1]) and len(parts[row][place]) == 2  # 마을 주민
    if score >= RULE.sure or (score >= RULE.least and not is_unnamed and not (other and " " in other.name)):
        return _without(parts, row, place, place + 1)
    return other


def people_in(lines: Sequence[str]) -> list[Named]:
    """Who the lines of one strap name: as a rule one person, and nobody if the name is withheld.

    >>> people_in(["서울시장 홍길동"])
    [Named(name='홍길동', title='서울시장')]
    """
    text = unicodedata.normalize("NFC", "/".join(lines))
    if len(text) > _LONGEST_STRAP:
        return []
    text = re.sub(r"(?<=\w{3})·(?=\w{3})", "/", text)
    parts = [words for part in re.split(_DIVIDER, text) if (words := _words(part))]
    if any(re.search(_NAMELESS, part.strip()) for part in re.split(_DIVIDER, text)) and _best(parts)[0] <= RULE.sure:
        return []
    sure = [row for row, words in enumerate(parts) if max(map(_score, words)) > RULE.sure + RULE.given_syllable]
    # Several people are written alike: each with a title, or each without. 김민수 / 이정희 씨 아들 is one.
    is_list = len(sure) > 1 and len({len(parts[row]) > 1 for row in sure}) == 1
    if is_list and not any(hanja.spells(parts[b][0], parts[a][0]) for a in sure for b in sure):
        groups = [parts[start:stop] for start, stop in zip([0, *sure[1:]], [*sure[1:], len(parts)], strict=True)]
        return [named for group in groups if (named := _one(group))]
    return [named] if (named := _one(parts)) else []
