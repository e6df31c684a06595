# @package _global_
# The recogniser of `--pipeline stroke-hier6`: syllables, digits, capitals, marks and no character.
defaults:
  - /data/captions@data

model:
  _target_: jamak.training.papers.captions.CaptionModule
  net:
    _target_: jamak.models.captions.CaptionRecogniser
    base: hier6
    settings: {hidden: 80, vowel_hidden: 24}
  export_as: hier6_captions
  features: ddd
  lr: 0.005
  weight_decay: 0.1
  prior: 0.8
  eight_bits: true  # so that the papers' weights stay within 10 MB

trainer:
  max_epochs: 5

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], train: 4, val: 1, test: 1, batch_size: 48, download: false}
  model: {net: {settings: {hidden: 8, vowel_hidden: 4}, hidden: [8, 8]}}
  trainer: {max_epochs: 1}
