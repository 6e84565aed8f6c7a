# Fig. 6 where WF's mean is set by a few rare trials, and lies closest to LS-FPP's.
extends: snr
seed: 32
trials: 12000
batch_size: 2000

design: gaussian
sweep:
  snr_db: [20, 25, 30]

methods:
  ls-fpp: {init: spectral}
  wf: {init: spectral}
