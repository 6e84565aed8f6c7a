# Fig. 6 where WF is said to return NaN, and at one SNR where it is not, under three step caps.
extends: snr
seed: 25
trials: 1000
batch_size: 1000

design: gaussian
sweep:
  snr_db: [0, 5, 35]

methods:
  wf: {init: spectral}
  wf-medium: {method: wf, init: spectral, options: {max_step: 0.3}}
  wf-long: {method: wf, init: [spectral, truth], options: {max_step: 0.4}}
