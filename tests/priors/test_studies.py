"""A study's signals with zeros, and the scoring of one pattern."""

import json

import numpy as np

from phasepursuit._studies.stages import with_priors


def test_a_compact_signal_leaves_room_to_oversample():
    for seed in range(5):
        x = with_priors.compact_signal([48, 40], seed)
        assert x.real.min() == 0
        assert (np.ptp(np.nonzero(x), axis=1) < [24, 20]).all()


def test_only_the_estimate_of_one_pattern_is_moved():
    x = with_priors.compact_signal([24, 24], 0)
    twin = np.roll(x[::-1, ::-1], 5, 1).ravel()
    makers = [json.dumps({"class": name, "shape": x.shape}) for name in ("FarField", "Propagation")]
    batch = {"x": np.array([x.ravel()] * 2), "point": np.arange(2), "maker": makers}
    placed = with_priors.as_placed(np.array([twin, twin]), batch)
    np.testing.assert_allclose(placed, [x.ravel(), twin], atol=1e-12)
