"""What simulated lines say: speech, headlines, names, labels and the rest, made from sentences of each register."""

import re
import string
from collections.abc import Mapping, Sequence
from random import Random
from typing import Self

from jamak import hangul, lexicon
from jamak.synth.cleaning import cleaned
from jamak.synth.downloads import fetch, manifest
from jamak.synth.text import common_word, number

# The sources of datasets/text.toml that each register draws on, each as often as the others.
REGISTERS = {
    "headlines": ("ynat-headlines", "wikinews-headlines", "entertainment-headlines"),
    "talk": ("chat",),
    "comments": ("film-reviews",),
    "prose": ("wikinews", "book-reviews", "klue", "ntrex-korean", "fairy-tales"),
    "english": ("spoken-english", "ntrex-english"),
}


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_ENDINGS = {  # how a written sentence ends, and how it might if it were spoken
    "니다": _words("니다"),
    "이다": _words("입니다 입니다 이에요 인데요 이죠 이거든요 이야 이잖아요"),
    "한다": _words("합니다 합니다 해요 하죠 하는데요 하거든요 해 할게요 하세요 해볼게요 하겠습니다"),
    "된다": _words("됩니다 돼요 되죠 되는데요 되거든요 돼 되겠습니다"),
    "하다": _words("합니다 해요 하죠 하네요 한데 하더라고요"),
    "다": _words("습니다 습니다 습니다 어요 죠 는데요 거든요 어 잖아 네요 고요 는데 더라고요"),
}
_FILLERS = _words(
    "아 아니 어 야 자 자, 네 네, 음 와 오 응 그 이 저 뭐 좀 왜 그래서 근데 그리고 이제 그러면 그럼 그러니까 여러분 "
    "일단 지금 여기 이거 이렇게 제가 우리 약간 사실 오늘은 먼저 다음으로 혹시 잠깐만 맞아요 그렇죠 안녕하세요"
)
_MARKS = _words("! ! !! ? ? ?! ... ... .. … ~ ~! ㅋㅋ ㅋㅋㅋ ㅠㅠ ;; ♥ ^^")
_CHANNELS = _words("TV 방송 뉴스 NEWS 채널 티비 HD 라디오 투데이 스포츠 ON 24 1 2 + 튜브 스튜디오 Official")
_CONTROLS = _words(
    "파일 편집 보기 삽입 서식 도구 창 도움말 홈 설정 검색 확인 취소 닫기 저장 열기 새로 추가 삭제 공유 로그인 메뉴 "
    "이전 목록 선택 전체 알림 정보 관리 시작 종료 보내기 더보기 속성 옵션 레벨 장비 상점 지도 임무 점수 획득 이동 사용"
)
_TAGS = _words("출처 영상 사진 제공 자료 화면 촬영 협조 단위 기준 재연 광고 예고 지난 어제 오늘 장소")
_DOMAINS = _words(".com .com .co.kr .net .kr .tv .go.kr")
_PAIRS = ("()", "[]", "<>", "''", '""')
_MARK = re.compile(r"[^\w\s]")


def width_of(text: str) -> float:
    """In line sizes, roughly."""
    narrow = len(text.encode("ascii", "ignore"))
    return 0.95 * (len(text) - narrow) + 0.52 * narrow - 0.22 * text.count(" ")


def wrapped(words: Sequence[str], room: float) -> list[str]:
    """Rows that are at most `room` line sizes wide, but for a single long word."""
    rows: list[str] = []
    for word in words:
        if rows and width_of(joined := f"{rows[-1]} {word}") <= room:
            rows[-1] = joined
        else:
            rows.append(word[: max(2, round(room * 1.3))])
    return rows


class Wording:
    """Each public method draws one text. A register without sentences is made up from word frequencies."""

    def __init__(self, texts: Mapping[str, Sequence[Sequence[str]]] | None = None) -> None:
        self.texts = dict(texts or {})

    @classmethod
    def downloaded(cls) -> Self:
        wanted = {name for names in REGISTERS.values() for name in names}
        found = {source.name: cleaned(source) for source in fetch([s for s in manifest("text") if s.name in wanted])}
        return cls({register: [found[n] for n in names if n in found] for register, names in REGISTERS.items()})

    def split(self) -> tuple["Wording", "Wording"]:
        """The sentences to train on, and the last twentieth of each source, held out to measure with."""
        kept = {name: [t[: len(t) - len(t) // 20] for t in texts] for name, texts in self.texts.items()}
        held_out = {name: [t[-(len(t) // 20) :] for t in texts] for name, texts in self.texts.items()}
        return Wording(kept), Wording(held_out)

    def _sentence(self, rng: Random, register: str) -> str:
        if texts := self.texts.get(register):
            return rng.choice(rng.choices(texts, [len(lines) ** 0.3 for lines in texts])[0])
        words = " ".join(common_word(rng, "en" if register == "english" else "ko") for _ in range(rng.randint(3, 9)))
        return words + {"headlines": "", "english": "."}.get(register, "한다.")

    def talk(self, rng: Random) -> str:
        """Conversation."""
        if (choice := rng.random()) < 0.1:
            return " ".join(rng.choices(_FILLERS, k=rng.randint(1, 2))) + rng.choice(_MARKS) * (rng.random() < 0.7)
        text = self._sentence(rng, "talk") if choice < 0.65 else self.comment(rng) if choice < 0.85 else self.told(rng)
        text = f"{rng.choice(_FILLERS)} {text}" if rng.random() < 0.25 else text
        return text.rstrip(".?!") + rng.choice(_MARKS) if rng.random() < 0.25 else text

    def told(self, rng: Random) -> str:
        """Narration, a report or a lecture."""
        text = self._sentence(rng, "prose")
        if rng.random() < 0.15:
            words = text.split()
            words.insert(rng.randrange(len(words)), rng.choice([self.foreign_word, self.control, number])(rng))
            text = " ".join(words)
        for written, spoken in _ENDINGS.items():
            if text.endswith(f"{written}.") and rng.random() < 0.9:
                text = text.removesuffix(f"{written}.") + rng.choice(spoken) + "."
                break
        return f"{rng.choice(_FILLERS)} {text}" if rng.random() < 0.2 else text

    def comment(self, rng: Random) -> str:
        return " ".join(word[:9] for word in self._sentence(rng, "comments").split()[:12])

    def english(self, rng: Random) -> str:
        return self._sentence(rng, "english")

    def prose(self, rng: Random) -> str:
        return self._sentence(rng, "prose")

    def remark(self, rng: Random) -> str:
        """What a variety show's editor adds."""
        text = rng.choice([self.phrase, self.clause, self.clause, self.noun, self.talk, self.talk, self.comment])(rng)
        text = " ".join(text.split()[-5:])
        if (choice := rng.random()) < 0.1:
            return f"({text})"
        return text.rstrip(".") + rng.choice(_MARKS) if choice < 0.5 else text

    def exclamation(self, rng: Random) -> str:
        """A word or two, or one syllable over and over, as laughter is written."""
        word = self.talk(rng).split()[0]
        return rng.choice([word, word[0] * rng.randint(2, 4), self.noun(rng), self.phrase(rng, 2)])

    def clause(self, rng: Random) -> str:
        """A few running words that end in a noun."""
        words = _MARK.sub("", rng.choice([self.talk, self.comment, self.prose])(rng)).split()
        at = rng.randrange(max(1, len(words) - 2))
        return " ".join([*words[at : at + rng.randint(1, 3)], self.noun(rng)])

    def headline(self, rng: Random) -> str:
        words = self._sentence(rng, "headlines").replace("...", "…").split()
        if rng.random() < 0.5:  # a screen has less room than a newspaper
            words = words[-rng.randint(3, 6) :]
        if len(words) > 2 and words[0][-1].isalnum() and rng.random() < 0.25:
            words[0] += ","
        if rng.random() < 0.08:
            words[-1] = words[-1].rstrip("?") + rng.choice(["?", "?", "은?", "는?"])
        if rng.random() < 0.25:  # the largest source has lost its quotation marks
            mark, first = rng.choice("'\""), rng.randrange(len(words))
            words[first] = mark + words[first]
            words[rng.randrange(first, len(words))] += mark
        return " ".join(words)

    def phrase(self, rng: Random, most: int = 4) -> str:
        """A few nouns."""
        words = _MARK.sub(" ", self._sentence(rng, "headlines")).split() or [common_word(rng, "ko")]
        count = rng.randint(min(2, most), most)
        at = rng.randint(0, max(0, len(words) - count))
        return " ".join(words[at : at + count])

    def noun(self, rng: Random) -> str:
        return self.phrase(rng, 1) if rng.random() < 0.7 else common_word(rng, "ko")

    def title(self, rng: Random) -> str:
        """Of a programme, a Short or a chapter."""
        text = rng.choice([self.phrase, self.clause, self.clause, self.headline])(rng)
        if (choice := rng.random()) < 0.1:
            return text.join(rng.choice(_PAIRS))
        if choice < 0.2:
            return (
                f"{rng.choice(['{}.', '#{}', 'EP.{}', '제{}회', '{}강', 'Part {}']).format(rng.randint(1, 12))} {text}"
            )
        return text + rng.choice(_MARKS) * (choice > 0.85)

    def slogan(self, rng: Random) -> str:
        return rng.choice([self.phrase, self.clause, self.title, self.label] * 3 + [self.talk])(rng)

    def bullet(self, rng: Random) -> str:
        return rng.choice([self.phrase, self.phrase, self.headline, self.prose, self.clause, self.label])(rng)

    def foreign_word(self, rng: Random) -> str:
        word = common_word(rng, "en") if rng.random() < 0.7 else "".join(rng.choices(string.ascii_lowercase, k=3))
        return rng.choice([word.upper(), word.upper(), word.capitalize(), word.capitalize(), word])

    def label(self, rng: Random) -> str:
        """On a sign, a product or a chart."""
        if (choice := rng.random()) < 0.3:
            return " ".join(self.foreign_word(rng) for _ in range(rng.choice([1, 1, 2, 2, 3])))
        if choice < 0.42:
            return number(rng)
        if choice < 0.5:
            return rng.choice([self.body, self.body, self.person, self.address])(rng)
        return self.noun(rng) + f" {number(rng)}" * (choice < 0.55) if choice < 0.78 else self.phrase(rng, 3)

    def control(self, rng: Random) -> str:
        """In a program's or a game's interface."""
        return (
            " ".join(rng.choices(_CONTROLS, k=rng.choice([1, 1, 1, 2, 4]))) if rng.random() < 0.4 else self.label(rng)
        )

    def code(self, rng: Random) -> str:
        shape = rng.choice(["{} = {}({})", "{}.{}({});", "{} {}: {}", "{}_{}.{}", '<{} {}="{}">', "{}/{}/{}", "{} {{"])
        return shape.format(*(common_word(rng, "en") for _ in range(3)))

    def person(self, rng: Random) -> str:
        if (choice := rng.random()) < 0.06:
            return f"{common_word(rng, 'en')} {common_word(rng, 'en')}".title()
        if choice < 0.14:  # a foreign or a stage name
            return " ".join(self.noun(rng)[:4] for _ in range(rng.randint(1, 2)))
        surname = rng.choice(rng.choice(["김김이이박최정", lexicon.COMMON_SURNAMES, lexicon.SURNAMES]))
        given = "".join(rng.choices(lexicon.GIVEN_SYLLABLES if choice < 0.93 else hangul.COMMON_SYLLABLES, k=2))
        return surname + (rng.choice(["OO", "○○", " 모 씨", given[0]]) if choice < 0.2 else given)

    def body(self, rng: Random) -> str:
        """An organisation or a place."""
        stem = rng.choice(lexicon.PLACES) if rng.random() < 0.4 else self.noun(rng)[:4]
        return stem + rng.choice(lexicon.BODIES if rng.random() < 0.4 else lexicon.BODY_SYLLABLES)

    def post(self, rng: Random) -> str:
        """What stands beside a name."""
        if (choice := rng.random()) < 0.15:
            return " ".join(self.body(rng) for _ in range(rng.randint(1, 2)))
        if choice < 0.22:
            return self.phrase(rng, 3)
        title = rng.choice(lexicon.TITLES if choice < 0.85 else lexicon.TITLES[:5])
        return " ".join([*(self.body(rng) for _ in range(rng.choice([0, 1, 1, 1, 2]))), title])

    def brand(self, rng: Random) -> str:
        """A channel's or a programme's mark."""
        initials = "".join(rng.choices(string.ascii_uppercase + "BBSSTTNNKMC", k=rng.randint(2, 4)))
        stem = rng.choice([initials, initials, self.foreign_word(rng), self.noun(rng), self.noun(rng) + self.noun(rng)])
        return stem[:8] + (rng.choice(["", " "]) + rng.choice(_CHANNELS)) * (rng.random() < 0.4)

    def handle(self, rng: Random) -> str:
        name = rng.choice([common_word(rng, "en"), "".join(rng.choices(string.ascii_lowercase, k=rng.randint(4, 8)))])
        name += rng.choice(["", "", "_", ".", "-"]) + rng.choice([common_word(rng, "en"), str(rng.randrange(9999)), ""])
        name = name if rng.random() < 0.7 else self.noun(rng) + self.noun(rng)
        return rng.choice(["@", "@", "@", "@ ", "", "ID: ", "© ", f"{self.foreign_word(rng)} @"]) + name

    def address(self, rng: Random) -> str:
        if rng.random() < 0.25:
            return f"0{rng.randint(2, 70)}-{rng.randint(100, 9999)}-{rng.randrange(10_000):04}"
        return rng.choice(["www.", "www.", "", "http://"]) + self.foreign_word(rng) + rng.choice(_DOMAINS)

    def date(self, rng: Random) -> str:
        """A day or an hour, perhaps with what happens then."""
        weekday = rng.choice("월화수목금토일")
        shape = rng.choice(
            ["{}년 {}월 {}일", "{}.{}.{}", "{}. {:02}. {:02}", "{1}월 {2}일 ({3})", "{3}요일 오후 {1}시"]
        )
        text = shape.format(rng.randint(1990, 2030), rng.randint(1, 12), rng.randint(1, 28), weekday)
        return text + f" {self.noun(rng)}" * (rng.random() < 0.4)

    def tag(self, rng: Random) -> str:
        """A source, a date or a place."""
        if (choice := rng.random()) < 0.2:
            return self.date(rng)
        if choice < 0.35:
            return f"{rng.choice(lexicon.PLACES)} {self.body(rng)}"
        text = rng.choice(["", " "]).join(rng.sample(_TAGS, rng.randint(1, 2)))
        if choice < 0.7:
            text += rng.choice([": ", " : ", " ", " | "]) + rng.choice([self.brand, self.body, self.phrase])(rng)
        return text.join(rng.choice(_PAIRS[:3])) if rng.random() < 0.2 else text

    def clock(self, rng: Random) -> str:
        time = ":".join(f"{rng.randrange(top):02}" for top in (24, 60, 60, 30)[: rng.choice([2, 2, 2, 3, 4])])
        return rng.choice(["", "", "", "", "오전 ", "PM ", "TC ", "LIVE "]) + time

    def readout(self, rng: Random) -> str:
        """Weather, an index or a score."""
        place, value = rng.choice(lexicon.PLACES), rng.uniform(0, 35)
        score = f"{self.brand(rng)[:3]} {rng.randrange(9)}{rng.choice([' : ', '-', ' '])}{rng.randrange(9)} {place}"
        quote = f"{self.noun(rng)} {value * 90:,.2f} {rng.choice(['▲', '▼', ''])}{value / 3:.2f}"
        return rng.choice([f"{place} {value:.1f}℃", f"{place} {self.noun(rng)}", score, quote, number(rng)])

    def scrap(self, rng: Random) -> str:
        """What a reader makes of a pattern, or of letters that it cannot make out."""
        pool = rng.choice([hangul.COMMON_SYLLABLES, "이그기미리시다스으어", string.ascii_letters, string.digits + "Il"])
        return "".join(rng.choices(pool, k=rng.choice([1, 1, 2, 2, 3, 4, 6])))
