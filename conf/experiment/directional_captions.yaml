# @package _global_
# The recogniser of `--pipeline jun`: syllables, digits, capitals, marks and no character.
defaults:
  - /data/captions@data

model:
  _target_: jamak.training.papers.captions.CaptionModule
  net:
    _target_: jamak.models.captions.CaptionRecogniser
    base: edge-table
    settings: {cells: 9, dimensions: 80}
  export_as: directional_captions
  features: edges${model.net.settings.cells}
  lr: 0.006
  weight_decay: 0.1
  prior: 0.8

trainer:
  max_epochs: 4

smoke:
  data: {fonts: [builtin/Sans], unseen_fonts: [builtin/Serif], train: 4, val: 1, test: 1, batch_size: 48, download: false}
  model: {net: {settings: {dimensions: 4}, hidden: [8, 8]}}
  trainer: {max_epochs: 1}
