# No real instrument is known exactly. What does a fault cost, if it is ignored or calibrated?
seed: 16
trials: 40

signal: random
shape: [4, 4]
design: CodedDiffraction
design_options: {masks: 8}
snr_db: 40
cases:
  fault:
    Gains that vary: {faults: gain}
    Frames that shift: {faults: shift}
    A blur: {faults: blur}
    A dead time: {faults: response}
sweep:
  fault_size: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3]

methods:
  ignored: {method: auto, label: "auto, fault ignored"}
  calibrated: {method: auto, told: true, label: "auto, fault calibrated"}

outputs:
  calibration:
    kind: curves
    caption: >-
      MSE against the size of a fault (a 4×4 image under 8 masks, at 40 dB), outages included. The
      size is the spread of the gains' logarithms, the spread of the shifts or the width of the
      blur in pixels, or the dead time by the mean intensity. The CRB is the joint one, of x and
      the calibration.
