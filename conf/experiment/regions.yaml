# @package _global_
# Koo (2002), Table 4: caption regions by line scan, high frequencies, differential filters, strokes and our detector.
model:
  _target_: jamak.training.papers.regions.RegionsExperiment
  learning_rate: 0.07
  probes: 3
  reach: 0.15
  beta: 2.0
  detector: null  # a weights file; null is the shipped one
data:
  _target_: jamak.training.papers.newscasts.KeyFrames
  train: 320
  val: 40
  test: 300
  conditions: koo_captions
  paper: {train: 200, val: 40, test: 365}  # about his 466 lines
  batch_size: 4
  seed: ${seed}
trainer: {max_steps: 160, log_every_n_steps: 5}
smoke:
  model: {probes: 1}
  data: {train: 2, val: 2, test: 2, paper: {train: 2, val: 2, test: 2}, batch_size: 2, download: false}
  trainer: {max_steps: 2}
