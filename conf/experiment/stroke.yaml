# @package _global_
# The stroke filter (2008): polarity, and ink against Otsu, P-tile and mode.
model:
  _target_: jamak.training.papers.stroke.StrokeExperiment
  learning_rate: 0.04
  ink_rate: 0.002
  polarity_rate: 0.01
  widths: [1, 3, 5]  # pixels, in a line 48 high
  directions: 4
  probes: 1
  reach: 0.1
  recogniser: null  # a weights file, for the feedback; null is the shipped hier6
  read_every: 4
data:
  _target_: jamak.training.papers.newscasts.CaptionLines  # about 1.7 lines each
  train: 900
  val: 50
  test: 260
  conditions: stroke
  paper: {train: 0, val: 150, test: 256}  # about its 435 lines; nothing is fitted on them
  batch_size: 32
  seed: ${seed}
trainer: {max_steps: 470, check_val_every_n_epoch: 5, log_every_n_steps: 10}
smoke:
  data: {train: 2, val: 2, test: 2, paper: {val: 2, test: 2}, download: false}
  trainer: {max_steps: 2}
