# @package _global_
# The model that gives every pipeline's lines their kinds and lanes. docs/layout.md explains the keys.
model:
  _target_: jamak.training.default.layout.LayoutModule
  net: {width: 96, edge: 40, layers: 3, heads: 4, word: 8}
  init: null
  blend: []
  rate: 0.006
  decay: 0.05
  warmup: 50
  cooldown: 0.7
  smoothing: 0.02
  wordless: 0.1
  blur: 0.2

data:
  _target_: jamak.training.default.layout.ProgrammeData
  download: true
  detector: null
  scenes: 1000
  noise: {}
  batch_size: 24
  reuse: 4
  validation_batches: 15
  test_batches: 40
  workers: 0
  seed: ${seed}

trainer: {max_steps: 9800, val_check_interval: 1400, check_val_every_n_epoch: null}

smoke:
  model:
    net: {width: 8, edge: 4, layers: 1}
  data: {download: false, scenes: 4, batch_size: 3, validation_batches: 1, test_batches: 1}
  trainer: {max_steps: 2, val_check_interval: 2}
