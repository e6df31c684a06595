# Characters as they come out of binarised captions, with wrong cuts and clutter. Rendered on first use and cached.
_target_: jamak.training.papers.captions.CaptionGlyphs
fonts:
  - noto-sans-kr/500
  - noto-sans-kr/700
  - noto-sans-kr/900
  - suit/SemiBold
  - suit/ExtraBold
  - wanted-sans/-Bold
  - gothic-a1/500
  - gothic-a1/700
  - gothic-a1/900
  - nanum-gothic
  - nanum-gothic/NanumGothicBold
  - nanum-gothic/ExtraBold
  - nanum-barun-gothic/Gothic.
  - nanum-barun-gothic/Bold
  - nanum-square/SquareB
  - nanum-square/SquareEB
  - nanum-square-round/RoundB
  - un-dotum
  - un-dotum/Bold
  - un-graphic/Bold
  - un-dinaru/Bold
  - baekmuk-gulim
  - baekmuk-headline
  - gmarket-sans
  - nexon-lv2-gothic/Bold
  - sunflower/700
  - do-hyeon
  - bm-jua
  - bm-hanna-pro
  - nanum-myeongjo/NanumMyeongjoBold
  - noto-serif-kr/600
  - un-batang/Bold
unseen_fonts: [pretendard/SemiBold, line-seed-sans-kr/Bd, ibm-plex-sans-kr/500, ibm-plex-sans-kr/700, hahmlet/600]
train: 10000  # lines, of about 26 characters and 7 wrong cuts
val: 160
test: 400
batch_size: 512
seed: 0
