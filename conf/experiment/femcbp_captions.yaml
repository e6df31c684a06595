# @package _global_
# The recogniser of `--pipeline koo2002`: syllables, digits, capitals, marks and no character.
defaults:
  - /data/captions@data

model:
  _target_: jamak.training.papers.captions.CaptionModule
  net:
    _target_: jamak.models.captions.CaptionRecogniser
    base: fe-mcbp
    settings: {cells: 8, hidden: [128, 96, 64]}
  export_as: femcbp_captions
  features: mesh${model.net.settings.cells}
  lr: 0.006
  weight_decay: 0.1
  prior: 0.8

trainer:
  max_epochs: 7

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], train: 4, val: 1, test: 1, batch_size: 48, download: false}
  model: {net: {settings: {hidden: [8, 8, 8]}, hidden: [8, 8]}}
  trainer: {max_epochs: 1}
