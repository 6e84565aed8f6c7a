# The rest of Fig. 5 above 10 dB.
extends: snr
seed: 28
trials: 700
batch_size: 700

design: masked-fourier
sweep:
  snr_db: [20, 25, 30, 35, 40, 45, 50]

methods:
  b-fpp: {init: spectral}
  ls-fpp: {init: spectral}
  phaselift:
  phasecut:
  wf: {init: spectral}
  gs: {init: spectral}
  ls-fpp-30: {method: ls-fpp, init: spectral, options: {penalty: 30}}
