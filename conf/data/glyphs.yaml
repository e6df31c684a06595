# The stand-in for PHD08: 2,350 syllables x 9 fonts x 243 settings, rendered on first use and cached.
_target_: jamak.training.papers.glyphdata.GlyphData
fonts:
  - nanum-gothic
  - noto-sans-kr/700
  - un-dotum
  - baekmuk-gulim
  - nanum-myeongjo
  - un-batang
  - un-gungseo
  - do-hyeon
  - bm-jua
unseen_fonts:
  - pretendard/Regular
  - pretendard/-Bold
  - line-seed-sans-kr/Rg
  - line-seed-sans-kr/Bd
  - ibm-plex-sans-kr/400
  - ibm-plex-sans-kr/700
  - hahmlet/400
  - hahmlet/700
unrelated_fonts: []  # a further test; hier6_cnn names some
extra_fonts: []  # for training alone
extra: 0.5  # their share of each batch
fresh: false  # scan the training glyphs anew for each batch
focus: 0.0  # the share of each batch that is drawn by its loss
train: 10  # samples a syllable and font
val: 5
test: 2  # of the other 228
web: 2350
syllables: null
batch_size: 512
workers: 0  # processes that make the fresh and the extra scans
seed: 0  # of the glyphs, apart from the run's: a sweep over seeds shares one cache and one test set
