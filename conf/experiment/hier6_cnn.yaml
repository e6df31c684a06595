# @package _global_
# hier6's tree of heads on a convolutional trunk.
defaults:
  - /data/glyphs@data

model:
  _target_: jamak.training.papers.sixtypes.SixTypeModule
  net:
    _target_: jamak.models.hier6.Hier6Cnn
    width: 48
    channels: 24
    hidden: 96
    vowel_hidden: 32
    flat: false
    consonant_inputs: true
    depth: 1
  init: null  # a weights file, in place of `net`
  export_as: hier6_cnn
  optimiser: muon
  lr: 0.003
  weight_decay: 0.05
  distortion: 0.5
  untouched: 0.5

data:
  batch_size: 128
  focus: 0.5
  more: {do-hyeon: 100, bm-jua: 30, noto-sans-kr/700: 20}  # the heavy fonts, whose dark scans make most errors
  # Display and handwriting faces. Cafe24's and the Hakgyoansim series stay out, since `unrelated_fonts` has some.
  extra_fonts: [
    aggro/M, alee-bandal, alee-eunjin, bm-euljiro, bm-hanna-11yrs, bm-hanna-air, bm-hanna-pro, black-han-sans,
    cute-font, dongle, galmuri, goseong-geumgangnuri, gugi, gyeonggi-title, hanamdaum, hoengseong-hanu, hs-bombaram,
    hs-saemaul, kcc-ganpan, kcc-murukmuruk, nexon-football-gothic, nexon-maplestory, orbit, sacheon-uju, stylish,
    suseong-hyejeong, un-taza, un-vada, un-yetgul, bm-kiranghaerang, bm-yeonsung, chusa-love, gabia-solmee, gaegu,
    gamja-flower, hi-melody, hs-yuji, jeju-hallasan, kcc-chassam, kcc-jeongbeom, nanum-barun-pen, nexon-bazzi,
    poor-story, single-day, un-pen, un-pilgi]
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
  max_steps: 26000
  limit_val_batches: 40

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], unrelated_fonts: [builtin/Serif], extra_fonts: [builtin/Sans], syllables: 24, train: 2, val: 1, test: 1, web: 4, batch_size: 24}
  model: {net: {width: 4, channels: 2, hidden: 8, vowel_hidden: 4}}
  trainer: {max_steps: 2}
