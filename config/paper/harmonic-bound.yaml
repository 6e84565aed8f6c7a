# Fig. 7: the harmonic CRB for a wide and a close pair of tones.
extends: setup
seed: 7
trials: 200
batch_size: 200

length: 8
design: gaussian
measurements: 40
cases:
  frequencies: [[-0.15, 0.15], [-0.05, 0.05]]
sweep:
  snr_db: [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50]

outputs:
  fig7:
    kind: curves
    caption: >-
      The CRB on the two frequencies together, in radians², against SNR (N = 8, M = 40), as the
      mean over Gaussian designs.
    show: frequency
