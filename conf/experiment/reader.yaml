# @package _global_
# The default pipeline's line reader. docs/training.md explains the keys.
model:
  _target_: jamak.training.default.reader.ReaderModule
  network: {channels: [32, 64, 96, 128, 256], hierarchy: false, strokes: false, extra_layers: 1, hanja_width: 320}
  init: null
  blend: []
  grow: false
  frozen: 0
  hopeless: null
  compile: false
  language: shipped
  rate: 0.003
  decay: 0.05
  warmup: 60
  cooldown: 0.6

data:
  _target_: jamak.training.default.reader.LineData
  fonts: []
  text: []
  pictures: []
  download: true
  detector: null
  nonsense: 0.2
  batch_size: 48
  validation_batches: 25
  test_batches: 60
  workers: 0
  seed: ${seed}

trainer: {max_steps: 19000, precision: auto, val_check_interval: 1000, check_val_every_n_epoch: null}

smoke:
  model: {network: {channels: [8, 8, 8, 8, 16], hanja_width: 8}}
  data: {download: false, batch_size: 2, validation_batches: 1, test_batches: 1}
  trainer: {max_steps: 2, val_check_interval: 2}
