# @package _global_
# The default pipeline's line detector. docs/training.md explains the keys.
model:
  _target_: jamak.training.default.detector.DetectorModule
  channels: [16, 32, 48, 80]
  extra_layers: [0, 0, 1, 2]
  init: null
  blend: []
  grow: false
  compile: false
  rate: 0.004
  decay: 0.05
  warmup: 60
  cooldown: 0.6

data:
  _target_: jamak.training.default.detector.SceneData
  fonts: []
  text: []
  pictures: []
  download: true
  size: [288, 160]
  batch_size: 14
  validation_batches: 25
  test_batches: 80
  workers: 0
  seed: ${seed}

trainer: {max_steps: 12000, precision: auto, val_check_interval: 1000, check_val_every_n_epoch: null}

smoke:
  model: {channels: [8, 8, 8, 8]}
  data: {download: false, size: [96, 64], batch_size: 2, validation_batches: 1, test_batches: 1}
  trainer: {max_steps: 2, val_check_interval: 2}
