# Fig. 6, whose outages are too rare for its 200 trials.
extends: snr
seed: 24
trials: 4000
batch_size: 2000

design: gaussian
sweep:
  snr_db: [20, 35, 50]

methods:
  ls-fpp: {init: [spectral, random]}
  ls-fpp-30: {method: ls-fpp, init: [spectral, random], options: {penalty: 30}}
  wf: {init: [spectral, random, truth]}
