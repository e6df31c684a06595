# @package _global_
# The default pipeline's character language model. docs/training.md explains the keys.
model:
  _target_: jamak.training.default.language.LanguageModule
  order: 4
  entries: 1500000

data:
  _target_: jamak.training.default.language.TextData
  text: []
  download: true
  made_up: 160000
  seed: ${seed}

trainer: {max_epochs: 1}

smoke:
  data: {download: false, made_up: 200}
