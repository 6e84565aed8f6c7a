# How few measurements does a sparse signal need?
seed: 21
trials: 10

signal: sparse
length: 64
nonzeros: 4
design: gaussian
snr_db: 40
outage_db: -14 # 1% of the signal's mean energy
sweep:
  measurements: [24, 32, 48, 64, 96, 128]

methods:
  auto: {label: "auto, sparse", options: {prior: sparse}}
  sparta: {label: "SPARTA, told K", options: {nonzeros: 4}}
  sparse-ls-fpp:
  sparse-b-fpp: {options: {epsilon: $sigma}}

outputs:
  sparse:
    kind: curves
    caption: >-
      Four entries in 64, from Gaussian designs at 40 dB: the share of signals that are recovered to
      1% of their energy, and the median error. The bound is that for the true support.
    show: [recovered, mse]
    average: median
