"""What a line's words say of its kind."""

import re

_SURNAMES = "김이박최정강조윤장임한오서신권황안송류유전홍고문양손배백허남심노하곽성차주우구민나진지엄채원천방공현함변염여추도소석선설마길연위표명기반왕금옥육인맹제모탁국어은편용"  # noqa: E501
_GIVEN = "가강건경관광교구국권규균근금기길나남누늘다달담대덕도동두라란람래련렬령례록룡리린림만명모무문미민배범별병보복봉비빈빛산상새서석선설섭성세소솔송수숙순슬승시식신실아안애양언엽여연열영예오옥온완요용우욱운웅원월유윤율은의이익인일임자장재전정제조종주준중지진찬창채천철청초춘충치태택판평표필하학한해향헌혁현형혜호홍화환회효후훈휘흠희"  # noqa: E501
_FULL_NAME = f"(?:남궁|황보|제갈|선우|독고|[{_SURNAMES}]) ?(?:[{_GIVEN}]{{2}}|[O○0*ㅇ]{{2}}|모 ?씨)|[一-鿿]{{3}}"
_ANY_NAME = f"(?:{_FULL_NAME}|[{_SURNAMES}][가-힣]{{1,2}})"
_TITLE = (
    "(?:기자|앵커|특파원|아나운서|캐스터|리포터|평론가|교수|박사|연구원|연구위원|위원|의원|대표|대변인|대통령|총리|장관|차관"
    "|[시군구]장|군수|지사|교육감|[과국실부팀소원청처사회단관서점반총]장|[터본]부?장|위원장|총재|후보|변호사|검사|판사|의사|전문의|약사|교사"
    "|감독|코치|선수|배우|가수|작가|PD|주민|시민|상인|농민|어민|학생|학부모|직장인|회사원|관광객|목격자|피해자|유가족|관계자|운전자"
    "|예보관|경찰관|소방관|사무관|주무관|이사|수석|애널리스트|記者|議員|長官|敎授|會長|總理|大統領|代表)"
)
_NAMED = re.compile(
    rf"(?:{_ANY_NAME})(?: ?\(.{{1,8}}\))?(?: ?[/|·,] ?| )(?:\S+ ){{0,4}}\S*{_TITLE}(?: ?\(.*\))?"
    rf"|(?:\S+ ){{0,3}}\S*{_TITLE}(?: ?[/|·] ?| )(?:{_FULL_NAME})"
    rf"|(?:{_FULL_NAME})(?: ?[/|] ?.{{2,}}| ?\((?:\d\d세?|가명).*)"
)
_NAME, _TITLED = re.compile(_FULL_NAME), re.compile(rf".*{_TITLE}(?: ?\(.*\))?")
_TAIL = r"[\s.…~!?,;^'\")\]♪♬♥♡ㄱ-ㅣ]*$"
# Endings that only speech has; then those of a sentence that goes on, which a slogan or a headline may have too.
_SPOKEN = re.compile(
    r"(?:[어아에예해세네데게래까나지고군든워와봐줘돼져서대구걸셔려가]요|니다|니까|[죠잖냐]|잖아|거야|거든|는데|[인한은던]데|구나|는지|건지"
    r"|[었았했겠있없였됐웠갔왔싶같좋맞붙][어아지네니나]"
    rf"|[이뭐니]야|[할갈줄볼올을][게까래]|[라다냐]고|하자|가자|보자){_TAIL}"
    r"|[가-힣]\.$|^- ?[가-힣]"
)
_ENGLISH = re.compile(r"(?<!\S)[a-z']+[,.?!…]*(?!\S)")
_NUMBER_PLATE = re.compile(r"(?:[가-힣]{2} ?)?\d{2,3} ?[가-힣] ?\d{4}")
_GOES_ON = re.compile(
    rf"[가-힣](?:[고서면며은는을를에게도만이가와과로데듯때다라야어아지네니까해줘봐]|처럼|부터|보다){_TAIL}|[?!~…]$|\.\.$"
)
_NEWSY = re.compile(r"\d|[·…→↑↓▲▼一-鿿]|[가-힣], |['\"][^'\"]+['\"]")
_EVENT = re.compile(
    r"정부|국회|대통령|검찰|경찰|법원"
    r"|여당|야당|북한|미국|중국|일본|후보|사건|사고|사망|부상|화재|수사"
    r"|구속|논란|의혹|우려|촉구|발표|추진|확대|강화|검토|합의|타결|급증|급등|급락"
    r"|상승|하락|증가|감소|확산|피해|비상|전망|개막|확정|속보|단독|최대|최고"
)
_BADGE = re.compile(
    r"(?i)(?:[KSEO]BS|MB[CN]|YTN|JTBC|tvN|Mnet|CNN|BBC|NHK|KTV|채널 ?A|TV ?조선|연합뉴스"
    r"|LIVE|REC|U?HD|NEWS|ON AIR|생방송|생중계|재방송|뉴스)"
)
_TAG = re.compile(
    r"자료 ?화면|화면 ?(?:제공|출처)|(?:영상|사진) ?(?:제공|출처|취재|편집)|출처"
    r"|음성 ?변조|^제 ?\d+ ?[회화부편]$|단위 ?:"
)
_ADDRESS = re.compile(r"(?i)www\.|https?:|\.com|\.kr|\d{3,4}[-.]\d{4}")
_READOUT = re.compile(
    r"\S{1,10}(?: \S{1,10})? ?[▲▼+-]?\d[\d,]*(?:\.\d+|℃|°C?)(?:[ ▲▼+\-\d.,%℃°]*)|\D{0,10}\d{1,3} ?[:-] ?\d{1,3}\D{0,10}"
)
_WEATHER = re.compile(r"(?:\S{1,4} ?)?(?:주의보|경보|미세먼지|맑음|흐림|구름 ?많음)(?: \S{1,4})?")
_TAB = re.compile(r"\d\d? ?: ?\d\d |(?:[\d: ]{4,8} )?(?:정치|경제|사회|국제|산업|문화|전국|지역|스포츠|증권|날씨) ")
_QUOTE = re.compile(r"\S+ [▲▼]? ?\d[\d,.]{2,}[ ▲▼+\-\d.,%]*")


def is_speech(text: str) -> bool:
    """It ends as only speech does, or is an English sentence."""
    return bool(_SPOKEN.search(text)) or (len(_ENGLISH.findall(text)) >= 3 and text[:1] < "ㄱ")


def is_running(text: str) -> bool:
    """It may be speech, or a part of a sentence."""
    return is_speech(text) or bool(_GOES_ON.search(text))


def is_phrase(text: str) -> bool:
    """More than a mark or a sign usually says."""
    letters = sum(map(str.isalpha, text))
    return (len(text.split()) >= 3 and letters >= (16 if text.isascii() else 8)) or (is_speech(text) and letters >= 4)


def is_newsy(text: str) -> bool:
    return bool(_NEWSY.search(text) or _EVENT.search(text))


def is_event(text: str) -> bool:
    """A few words that tell of news, where a programme's name would not."""
    return " " in text and sum(map(str.isalpha, text)) >= 5 and bool(_EVENT.search(text)) and not is_badge(text)


def opens_with_tab(text: str) -> bool:
    """A ticker's item that was read in one with the section or the clock before it."""
    return bool(_TAB.match(text))


def is_name_with_title(text: str) -> bool:
    return len(text) <= 36 and bool(_NAMED.fullmatch(text))


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def is_title(text: str) -> bool:
    return bool(_TITLED.fullmatch(text))


def is_badge(text: str) -> bool:
    """A channel's name, LIVE or the like, with little else."""
    return bool(_BADGE.search(text)) and sum(map(str.isalnum, _BADGE.sub("", text))) <= 4


def is_tag(text: str) -> bool:
    """A source, a credit or an episode's number."""
    return bool(_TAG.search(text))


def is_address(text: str) -> bool:
    return bool(_ADDRESS.search(text))


def is_number_plate(text: str) -> bool:
    return bool(_NUMBER_PLATE.fullmatch(text))


def is_readout(text: str) -> bool:
    """A town's temperature or weather, an index, or a score."""
    return bool(_READOUT.fullmatch(text) or _WEATHER.fullmatch(text))


def is_quote(text: str) -> bool:
    """A share and its price."""
    return bool(_QUOTE.fullmatch(text))
