# Fig. 5 at the first SNR above 10 dB, where its curves lie closest.
extends: snr
seed: 23
trials: 12000
batch_size: 1500

design: masked-fourier
snr_db: 15

methods:
  b-fpp: {init: spectral}
  ls-fpp: {init: spectral}
  phaselift:
  phasecut:
  wf: {init: spectral}
  gs: {init: spectral}
  ls-fpp-30: {method: ls-fpp, init: spectral, options: {penalty: 30}}
