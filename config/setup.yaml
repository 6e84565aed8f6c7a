# What the paper's studies share. A study takes it with `extends: setup`.

signal: tones
frequencies: [0.16] # in units of π
length: 16
outage_db: 0

options:
  b-fpp: {epsilon: $sigma, penalty: &penalty 10, max_iter: &few 100, tol: &tol 1e-7}
  ls-fpp: {penalty: *penalty, max_iter: *few, tol: *tol}
  wf: {step: published, max_iter: &many 2000, tol: *tol}
  gs: {max_iter: *many, tol: *tol}
  # The paper gives no weights for these two, so they keep the library's defaults.
  sparse-b-fpp: {epsilon: $sigma, max_iter: *few, tol: *tol}
  sparse-ls-fpp: {max_iter: *few, tol: *tol}
