# The paper's designs are random. What is gained by choosing them with its bound?
seed: 15
trials: 200
batch_size: 200  # so that each design is planned once

signal: random
length: 16
sigma: 1.27  # an SNR of 25 dB under the random probes. Every design meets the same noise
fixed: [design]
cases:
  probes:
    Random: {design: phase-only}
    Selected from 4M: {design: phase-only-selected}
    Optimised: {design: phase-only-optimised}
sweep:
  measurements: [48, 64, 96]

methods:
  auto:

outputs:
  planning:
    kind: curves
    caption: >-
      MSE against the number of phase-only probes (N = 16): the three bounds, and then each design
      solved blind, outages included, on signals that the planning has not seen.
    show: [{metric: mse, where: {method: crb}}, mse]
