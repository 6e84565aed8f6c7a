# B-FPP is designed for quantisation noise, which the paper never simulates.
extends: setup
seed: 12
trials: 200

design: gaussian
cases:
  oversampling: [4, 8]
sweep:
  bits: [2, 3, 4, 5, 6, 7, 8, 10, 12]

# From PhaseLift's solution, so that outages do not hide the comparison.
methods:
  b-fpp: {init: phaselift, options: {epsilon: $half_step}}
  b-fpp-sigma: {method: b-fpp, label: "B-FPP, ε = σ", init: phaselift}
  ls-fpp: {init: phaselift}

outputs:
  quantisation:
    kind: curves
    caption: >-
      MSE against the bits of a uniform quantiser (N = 16, Gaussian designs), as the median over
      trials. B-FPP's ε is half a step, which holds every error. The CRB is that of Gaussian noise
      with the same variance, so it does not bind here.
    average: median
