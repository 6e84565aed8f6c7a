# Fig. 2. The paper's text calls its panels complex and real; its captions, amplitude and phase.
extends: setup
seed: 2
trials: 200
batch_size: 200

design: gaussian
cases:
  real: [false, true]
  oversampling: [2, 4, 8]
sweep:
  snr_db: [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50]

outputs:
  fig2:
    kind: curves
    caption: The CRB against SNR for M = 2N, 4N and 8N (N = 16), as the median over Gaussian designs.
    average: median # at M = 2N the bound has no finite mean
    show:
      - {metric: mse, where: {real: false}}
      - {metric: mse, where: {real: true}}
      - amplitude
      - phase
