# The paper says that the penalty λ matters little.
extends: setup
seed: 14
trials: 200

design: gaussian
measurements: 64
snr_db: 25
sweep:
  penalty: [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000]

methods:
  b-fpp: &swept {init: spectral, options: {penalty: $penalty}}
  ls-fpp: *swept

outputs:
  penalty:
    kind: curves
    caption: >-
      Median MSE and outage rate against the penalty λ, within the paper's limit of 100 steps
      (N = 16, M = 64, 25 dB, Gaussian designs).
    average: median
    show: [mse, outage]
