# @package _global_
# Seo, Ko and Lee (2003): the Mellin transform and a joint transform correlator.
model:
  _target_: jamak.training.papers.mellin.MellinModule
  size: [64, 32]  # angle, radius: the shrink that the authors blame for their errors
  inner_radius: 2.0
  softness: 0.5
  lr: 0.03
  shortlist: 8  # of the 2,350 references, in the exported recogniser

data:
  _target_: jamak.training.papers.mellin.MellinData
  font: builtin/Serif
  hangul_font: builtin/Sans
  letters: 26
  train: 800
  syllables: null
  queries: 100
  captions: 15  # turned lines for each font, size and angle
  batch_size: 8
  seed: 0

trainer:
  max_epochs: 1

smoke:
  data: {letters: 3, train: 8, syllables: 6, queries: 3, captions: 1, batch_size: 4}
