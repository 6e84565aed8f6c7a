# A short study of the default method, which `verify` runs beside the paper.
extends: setup
seed: 16
trials: 100

cases:
  detector:
    Masked Fourier, M = 64: {design: masked-fourier, measurements: 64, snr_db: 25}
    Gaussian, M = 64: {design: gaussian, measurements: 64, snr_db: 25}
    Gaussian, M = 48: {design: gaussian, measurements: 48, snr_db: 35}
    Photon counts, M = 128: {design: gaussian, measurements: 128, photons: 100}
    Hot pixels, M = 128: {design: gaussian, measurements: 128, snr_db: 25, hot_pixel_share: 0.03}

methods:
  auto:

outputs:
  default:
    kind: table
    caption: MSE of the default method, outages included, and the CRB, in dB (N = 16).
