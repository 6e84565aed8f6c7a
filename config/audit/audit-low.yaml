# Figs. 5 and 6 up to 10 dB, which the abstract's claim does not leave out.
extends: snr
seed: 29
trials: 1000
batch_size: 1000

sweep:
  snr_db: [0, 5, 10]

methods:
  b-fpp: {init: spectral}
  ls-fpp: {init: [spectral, random]}
  phaselift:
  phasecut:
  wf: {init: spectral}
  gs: {init: spectral}
  ls-fpp-30: {method: ls-fpp, init: [spectral, random], options: {penalty: 30}}
  wf-scaled: {method: wf, init: spectral, options: {step: scaled}}
