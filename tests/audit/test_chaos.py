"""WF's curves in Fig. 6 are held to its trials, which only rounding may move."""

import numpy as np
import pandas as pd
import pytest

from phasepursuit._audit import chaos


@pytest.fixture
def curves(root):
    return pd.read_csv(root / "figures/reference/fig6.csv")


@pytest.fixture
def trials(root):
    return pd.read_csv(root / "figures/reference/fig6-wf-trials.csv")


def test_the_kept_curves_follow_from_the_kept_trials(curves, trials):
    assert not list(chaos.unexplained(curves, trials))


@pytest.mark.parametrize("column", ["value", "low", "above_bound", "outages"])
def test_no_number_of_wf_can_move_unseen(curves, trials, column):
    rows = curves["method"] == "wf"
    moved = curves.assign(**{column: curves[column] + 0.01 * rows})
    assert len(list(chaos.unexplained(moved, trials))) == rows.sum() == 22


@pytest.mark.parametrize(
    ("share", "lowest", "highest", "words"),
    [
        (0.03, -10, 10, None),  # as between processors
        (1, -0.02, 0.02, "came out as before"),
        (0.03, 1, 10, "moved one way"),
    ],
)
def test_only_a_few_trials_may_move_and_only_by_chance(trials, share, lowest, highest, words):
    rng = np.random.default_rng(0)
    moves = rng.uniform(lowest, highest, len(trials)) * (rng.random(len(trials)) < share)
    fresh = trials.assign(phase=trials["phase"] * 10 ** (moves / 10))
    found = list(chaos.differences(trials, fresh))
    assert words in found[0] if words else not found
