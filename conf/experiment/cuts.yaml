# @package _global_
# Koo (2002), Table 3: cuts by colour and by grey histograms.
model:
  _target_: jamak.training.papers.cuts.CutsExperiment
  learning_rate: 0.1
  bins: 16  # soft
  fixed_bins: 64  # hard
  span: 4  # frames that a change must last, where flashes are ignored
  sharpness: 10
  paper_beta: 1.0  # above 1, the fit under the paper's conditions favours recall
data:
  _target_: jamak.training.papers.newscasts.WholeNewscasts  # of 10 cuts each
  train: 24
  val: 4
  test: 40
  conditions: koo_cuts
  paper: {train: 24, val: 4, test: 34}  # of 13 cuts each
  batch_size: 2
  seed: ${seed}
trainer: {max_steps: 72, check_val_every_n_epoch: 2, log_every_n_steps: 4}
smoke:
  data: {train: 1, val: 1, test: 1, paper: {train: 1, val: 1, test: 1}, download: false}
  trainer: {max_steps: 2}
