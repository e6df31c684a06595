# @package _global_
# Ham et al. (2010): 36 perceptrons on DDD features.
defaults:
  - /data/glyphs@data

model:
  _target_: jamak.training.papers.sixtypes.SixTypeModule
  net:
    _target_: jamak.models.hier6.Hier6
    hidden: 96
    vowel_hidden: 72
    flat: false
    consonant_inputs: true
  init: null  # a weights file, in place of `net`
  export_as: hier6
  eight_bits: true  # so that the papers' weights stay within 10 MB
  features: ddd
  optimiser: adamw
  lr: 0.008
  weight_decay: 0.15
  patience: null
  distortion: 0.0
  photocopies: true
  untouched: 0.25

data:
  focus: 0.75

trainer:
  max_epochs: 16
  limit_val_batches: 20

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], syllables: 24, train: 2, val: 1, test: 1, web: 4, batch_size: 24}
  model: {net: {hidden: 8, vowel_hidden: 4}}
  trainer: {max_epochs: 2}
