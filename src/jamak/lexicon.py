"""What Korean names, titles and organisations are made of: for the index of people, and for the layout model."""

import re


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


COMMON_SURNAMES = "김이박최정강조윤장임한오서신권황안송류전홍유고문양손배백허남심노하곽성차주우구민"
SURNAMES = COMMON_SURNAMES + (
    "나진지엄채원천방공현함변염여추도소석선설마길연위표명기반라왕금옥육인맹제모탁국어은편용예경봉사부가복태목형피"
    "두감음빈동온호범좌팽승간상시갈단견당리림"
)
DOUBLE_SURNAMES = _words("남궁 황보 제갈 선우 독고 사공 서문 동방 南宮 皇甫 諸葛 鮮于")
GIVEN_SYLLABLES = (
    "가강건경관광교구국권규균근금기길나남누늘다달담대덕도동두라란람래련렬령례록룡리린림만명모무문미민배범별병보복"
    "봉빈빛산삼상새서석선섭성세소솔송수숙순슬승시식신실아안애양언여연열엽영예오옥온완용우욱운웅원월유윤율은의이익"
    "인일임자재전정제조종주준중지진찬창채천철청초춘충태택판평표필하학한해향헌혁현형혜호홍화환회효후훈휘흠희"
)
# Words that end a title, whether alone or joined to an organisation's name.
TITLES = _words(
    "기자 앵커 특파원 캐스터 리포터 아나운서 해설 평론가 교수 강사 교사 교장 총장 학장 박사 연구원 위원 의원 후보 "
    "당선인 대표 총재 대통령 총리 장관 차관 수석 비서관 대변인 대사 지사 시장 군수 청장 의장 회장 사장 원장 소장 "
    "서장 국장 과장 부장 팀장 실장 관장 선생 뉴스 단장 센터장 처장 계장 반장 이장 점장 주무관 사무관 담당관 분석관 "
    "소방관 교육감 이사 전무 상무 변호사 검사 판사 회계사 세무사 노무사 중개사 의사 약사 간호사 전문의 전문가 "
    "활동가 감독 코치 선수 배우 가수 작가 개그맨 목사 신부 스님 주민 시민 상인 농민 어민 학생 학부모 직원 회사원 "
    "직장인 주부 관계자 담당자 목격자 피해자 운전자 참가자 제보자 자영업자 유가족 유족 관광객 이용객 관람객 승객 "
    "경위 경감 경정 총경 대령 중령 대위 주석 위원장 진행 취재 촬영 편집 그래픽 인터뷰 녹취 연결 통역 음성변조 대역 "
    "記者 特派員 敎授 教授 博士 委員 議員 候補 代表 總裁 大統領 總理 長官 次官 代辯人 大使 知事 市長 議長 會長 社長 "
    "院長 局長 課長 部長 總長 總務 委員長 辯護士 檢事 判事 監督 選手 住民 예보관 경찰관 애널리스트 구청장 지점장 "
    "공장장 요리사 셰프 유튜버 디자이너 매니저 수의사 상담사 영양사 모델 조합장 사령관"
)
ENGLISH_TITLES = _words(
    "pd mc ceo president minister professor director reporter correspondent secretary analyst manager resident"
)
# Before these, a word tells where from or of what, unless it is plainly a name.
UNNAMED = _words(
    "관계자 담당자 주민 시민 상인 농민 어민 학생 학부모 직원 목격자 피해자 운전자 참가자 유가족 유족 객 음성변조 "
    "대역 뉴스"
)
PLACES = _words(
    "서울 부산 대구 인천 광주 대전 울산 세종 경기 강원 충북 충남 전북 전남 경북 경남 제주 한국 북한 미국 중국 일본 "
    "영국 독일 프랑스 러시아 우크라이나 이스라엘 이란 인도 캐나다 호주 대만 유엔 백악관 국회 정부 경찰 검찰 "
    "국민의힘 전 현 前 故 美 中 日 北"
)
# How places and organisations end: in one of these syllables, or in one of these words.
BODY_SYLLABLES = "시군구읍면동리도부과팀청처당대사국실회단소점교층黨部廳市"
BODIES = _words("학교 병원 협회 공사 공단 재단 센터 본부 그룹 전자 은행 증권 연구")

TITLE = rf"{'|'.join(TITLES)}|\b(?:{'|'.join(ENGLISH_TITLES)})"  # a pattern
_TITLE = re.compile(rf"(?:{TITLE})$", re.IGNORECASE)
_BODY = re.compile(f"(?:.[{BODY_SYLLABLES}]|{'|'.join(BODIES)})$")
_FULL_NAME = re.compile(f"(?:{'|'.join(DOUBLE_SURNAMES)}|[{SURNAMES}])[{GIVEN_SYLLABLES}]{{2}}")


def is_title(word: str) -> bool:
    return bool(_TITLE.search(word))


def is_body(word: str) -> bool:
    """It ends as a place or an organisation does."""
    return len(word) > 2 and bool(_BODY.search(word))


def is_full_name(word: str) -> bool:
    """A surname and two syllables that given names often have."""
    return bool(_FULL_NAME.fullmatch(word))
