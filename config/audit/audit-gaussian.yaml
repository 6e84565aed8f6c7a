# Fig. 6 above 10 dB, for all six methods.
extends: snr
seed: 30
trials: 700
batch_size: 700

design: gaussian
sweep:
  snr_db: [15, 20, 25, 30, 35, 40, 45, 50]

methods:
  b-fpp: {init: spectral}
  ls-fpp: {init: spectral}
  phaselift:
  phasecut:
  wf: {init: spectral}
  gs: {init: spectral}
  ls-fpp-30: {method: ls-fpp, init: spectral, options: {penalty: 30}}
  wf-scaled: {method: wf, init: spectral, options: {step: scaled}}
