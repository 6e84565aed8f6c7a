# How many measurements does each method need? The paper fixes M = 4N and 8N.
extends: setup
seed: 11
trials: 200

snr_db: 25
cases:
  design: [masked-fourier, gaussian]
sweep:
  oversampling: [2, 3, 4, 5, 6, 7, 8]

methods:
  auto:
  b-fpp: {init: spectral}
  ls-fpp: {init: spectral}
  phaselift:
  phasecut:
  wf: {init: spectral}
  gs: {init: spectral}
  # These two are told more than the others: that x is a few tones from this grid.
  sparse-b-fpp: &sparse {init: spectral, grid: {low: -0.5, high: 0.5, count: 51}}
  sparse-ls-fpp: *sparse

outputs:
  outage:
    kind: curves
    caption: Outage rate against oversampling (N = 16, 25 dB).
    show: outage
