# How much light does one diffraction pattern need?
seed: 22
trials: 12

signal: compact
shape: [48, 48]
real: true
design: FarField
outage_db: -10 # of the specimen's energy, which is 1
sweep:
  photons: [3, 10, 30, 100, 1000, 10000]

methods:
  auto: {label: "auto, compact", options: {prior: [compact, nonnegative]}}
  shrinkwrap: {options: {prior: nonnegative}}

outputs:
  pattern:
    kind: curves
    caption: >-
      A positive specimen of unknown outline, from one pattern of 48×48 pixels, against the mean
      count of a pixel. Errors are medians over the specimen's energy, after the best shift and
      mirror. The bound is that for the true outline.
    show: [mse, recovered]
    average: median
