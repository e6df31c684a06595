# @package _global_
# Koo (2002): mesh features and chained nets with three hidden layers.
defaults:
  - /data/glyphs@data

model:
  _target_: jamak.training.papers.sixtypes.SixTypeModule
  net:
    _target_: jamak.models.femcbp.FeMcbp
    cells: 8
    hidden: [160, 128, 96]
  init: null  # a weights file, in place of `net`
  export_as: femcbp
  eight_bits: true  # so that the papers' weights stay within 10 MB
  features: mesh${model.net.cells}
  optimiser: adamw
  lr: 0.005
  weight_decay: 0.05
  patience: null

trainer:
  max_epochs: 10
  limit_val_batches: 20

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], syllables: 24, train: 2, val: 1, test: 1, web: 4, batch_size: 24}
  model: {net: {hidden: [8, 8, 8]}}
  trainer: {max_epochs: 1}
