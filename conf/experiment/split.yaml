# @package _global_
# Koo (2002), Table 5: characters separated by projection.
model:
  _target_: jamak.training.papers.split.SplitExperiment
  learning_rate: 0.06
  probes: 2
  reach: 0.1
  binarisers: null  # a weights file of experiment=stroke; null is the shipped one
data:
  _target_: jamak.training.papers.newscasts.CaptionLines  # about 1.7 lines each
  train: 900
  val: 50
  test: 260
  conditions: koo_captions
  paper: {train: 300, val: 50, test: 180}  # about his 2,134 characters
  batch_size: 8
  seed: ${seed}
trainer: {max_steps: 140, val_check_interval: 70, check_val_every_n_epoch: null, log_every_n_steps: 5}
smoke:
  data: {train: 2, val: 2, test: 2, paper: {train: 2, val: 2, test: 2}, download: false}
  trainer: {max_steps: 2, val_check_interval: 2}
