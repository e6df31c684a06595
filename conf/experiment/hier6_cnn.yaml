# @package _global_
# hier6's tree of heads on a convolutional trunk.
defaults:
  - /data/glyphs@data

model:
  _target_: jamak.training.papers.sixtypes.SixTypeModule
  net:
    _target_: jamak.models.hier6.Hier6Cnn
    width: 64
    channels: 20
    hidden: 64
    vowel_hidden: 32
    flat: false
    consonant_inputs: true
    depth: 2
    context: 192
  init: null  # a weights file, in place of `net`
  export_as: hier6_cnn
  eight_bits: true  # so that the papers' weights stay within 10 MB
  optimiser: muon
  lr: 0.004
  weight_decay: 0.05
  distortion: 0.0
  untouched: 0.5

data:
  batch_size: 512
  fresh: true
  focus: 0.75
  # Faces of all four kinds. Cafe24's and the Hakgyoansim series stay out, since `unrelated_fonts` has some.
  extra_fonts: [
    aggro/M, aggro/B, alee-bandal, alee-eunjin, bagel-fat-one, black-han-sans, bm-euljiro, bm-hanna-11yrs,
    bm-hanna-air, bm-hanna-pro, bm-jua, cute-font, do-hyeon, dongle/700, galmuri, goseong-geumgangnuri, gugi,
    gyeonggi-title, hanamdaum, hoengseong-hanu, hs-bombaram, hs-saemaul, kcc-ganpan, kcc-murukmuruk,
    nexon-football-gothic, nexon-maplestory, orbit, sacheon-uju, stylish, suseong-hyejeong, tmon-monsori, un-taza,
    un-vada, un-yetgul, baekmuk-dotum, baekmuk-gulim, d2coding, gmarket-sans, gothic-a1/400, gothic-a1/700,
    gothic-a1/900, gowun-dodum, kcc-hanbit, lexi-gulim, nanum-barun-gothic/Light, nanum-gothic/ExtraBold,
    nanum-square/SquareR, nanum-square/SquareEB, nanum-square-round/RoundB, nexon-lv2-gothic/Medium,
    nexon-lv2-gothic/Bold, noto-sans-kr/300, noto-sans-kr/500, noto-sans-kr/900, seoul-namsan/Medium,
    seoul-namsan/ExtraBold, suit/Heavy, sunflower/300, sunflower/700, un-dinaru, un-dinaru/Bold, un-graphic,
    un-graphic/Bold, wanted-sans/Regular, wanted-sans/-Black, baekmuk-batang, diphylleia, gowun-batang/400,
    lexi-saebom, maruburi/Light, maruburi/-Bold, nanum-myeongjo/ExtraBold, noto-serif-kr/600, noto-serif-kr/900,
    ridi-batang, song-myung, un-batang/Bold, un-shinmun, bm-kiranghaerang, bm-yeonsung, chusa-love, gabia-solmee,
    gaegu/700, gamja-flower, hi-melody, hs-yuji, jeju-hallasan, kcc-chassam, kcc-jeongbeom, lxgw-wenkai,
    nanum-barun-pen, nexon-bazzi, poor-story, single-day, un-pen, un-pilgi, dokdo, east-sea-dokdo, gabia-bombaram,
    gangwon-edu-hyeonok, kcc-ahnjunggeun, kcc-imkwontaek, kcc-sonkeechung, kimjungchul-script/Bold, knps-kkomi,
    lxgw-wenkai/700, nanum-brush, solmoe-kim-daegeon/Medium, un-gungseo, un-pilgi/Bold]
  # Those of `unseen_fonts` that are no kin of the nine, and the display families that fonts.toml holds out.
  unrelated_fonts:
    - line-seed-sans-kr/Rg
    - line-seed-sans-kr/Bd
    - ibm-plex-sans-kr/400
    - ibm-plex-sans-kr/700
    - hahmlet/400
    - hahmlet/700
    - cafe24-ohsquare
    - hakgyoansim-moheomga/OTFR
    - hakgyoansim-tuho

trainer:
  precision: auto
  max_steps: 15000
  limit_val_batches: 10

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], unrelated_fonts: [builtin/Serif], extra_fonts: [builtin/Sans], syllables: 24, train: 2, val: 1, test: 1, web: 4, batch_size: 24}
  model: {net: {width: 4, channels: 2, hidden: 8, vowel_hidden: 4, context: 4}}
  trainer: {max_steps: 2}
