"""The characters that the line reader is trained on, beside the 11,172 syllables."""

import re
import string
import unicodedata

from jamak import hangul

JAMO = hangul.INITIALS + "ㅏㅑㅓㅕㅗㅛㅜㅠㅡㅐㅔ"
MARKS = "!\"#$%&'()*+,-./:;<=>?@[]^_|~·…※♥♡★☆♪▲▼▶◀→←↑↓○●■◆±×°℃「」『』《》₩♬【】△▽▷□◇㎡㈜①②③☎☞€£é"
# Those of today's headlines: countries, parties, surnames, numbers and common words.
HEADLINE_HANJA = (
    "一丁七三上下不中主乙九二五亞人仙代令企伊休佛來備億兄兆先光內全八六冬分初前劉力加勝化北區十千協南印反"
    "口古史名吳告味和哀喜四國土在地夏外大天女妻委姜子孫學安宋官家富寒對小尹尼展山島崔州巨市年式弗弟弱張強"
    "强後徐心怒急性情惡愛戰手政故敎敗文料新族日春書曺最會月有木末朴李東林柳校株核案樂機檢權歐正死母比氏民"
    "氣水氷江法洪海港湖潘濠火無煎燈父狼獨王現生申男發百的盧目眞知破硏社神禍福禹私秋稅空童約羅美者脫臺與舊"
    "色花英茶萬蘭號行西親詩誌說論證警賞超越趙足車軍通道選邪鄭酒醫里重野金銀銅長阿院雨露靑非韓風食香駐體高"
    "魚黃黨"
)
# The 4,888 of KS X 1001, which EUC-KR writes in rows 0xCA to 0xFD. It repeats those with two readings; NFC does not.
_STANDARD = b"".join(bytes((row, cell)) for row in range(0xCA, 0xFE) for cell in range(0xA1, 0xFF)).decode("euc-kr")
HANJA = "".join(sorted(set(unicodedata.normalize("NFC", _STANDARD) + HEADLINE_HANJA)))
FOREIGN = "〓"  # what the reader writes for kana, and for an ideograph that Korean does not use
OTHERS = " " + string.digits + string.ascii_letters + MARKS + JAMO + FOREIGN

_LOOKALIKES = str.maketrans("“”‘’`∼～ㆍ・‧․〈〉–—―⋯♫♩", "\"\"'''~~····<>---…♬♪")
_UNKNOWN = re.compile(f"[^가-힣{re.escape(OTHERS)}{HANJA}]")
_FOREIGN = re.compile(f"(?![{HANJA}])[ぁ-ヿ㐀-鿿]")


def fold(text: str) -> str:
    """`text` as the reader would write it: NFC, one form for marks that look alike, single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_LOOKALIKES).split())


def unknown(text: str) -> str:
    """The characters of `text` that the reader cannot write."""
    return "".join(_UNKNOWN.findall(text))


def is_hanja(char: str) -> bool:
    return "一" <= char <= "鿿"


def mark_foreign(text: str) -> str:
    """`text` with FOREIGN for each kana, and for each ideograph that is not among the Hanja."""
    return _FOREIGN.sub(FOREIGN, text)


def is_symmetric(char: str) -> bool:
    """Whether it is a syllable that looks the same in a mirror, as 응 and 봄 do."""
    if not hangul.is_syllable(char):
        return False
    initial, vowel, final = hangul.decompose(char)
    jamo = hangul.INITIALS[initial] + hangul.VOWELS[vowel] + hangul.FINALS[final]
    return set(jamo) <= set("ㅁㅂㅃㅅㅆㅇㅈㅉㅊㅍㅎㅗㅛㅜㅠㅡ")
