# The setting of Figs. 3 and 4 and of Tables I and II, on new trials.
extends: tables
seed: 21
trials: 4000
batch_size: 2000

methods:
  b-fpp: {init: [spectral, random, phaselift]}
  ls-fpp: {init: [spectral, random, phaselift]}
  phaselift:
  phasecut:
  wf: {init: [spectral, random, truth]}
  gs: {init: [spectral, random]}
  # 30 was picked after seeing that it fits Table II. It is a sensitivity, not the paper's value.
  ls-fpp-30: {method: ls-fpp, init: [spectral, random, phaselift], options: {penalty: 30}}
  wf-scaled: {method: wf, init: [spectral, random], options: {step: scaled}}
  wf-long: {method: wf, init: spectral, options: {max_step: 0.4}}
  wf-medium: {method: wf, init: spectral, options: {max_step: 0.3}}
  b-fpp-printed: {method: b-fpp, init: [spectral, random], options: {slack: lower}}
