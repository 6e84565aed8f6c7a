"""Readings at a detector's floor, which say only that mean and noise together lay below it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr


class Censored(NamedTuple):
    """Tobin's likelihood, in the terms of a reading with unit variance."""

    cost: NDArray
    residual: NDArray  # the mean of the noise, given that it was so low
    information: NDArray  # as a share of an ordinary reading's


def below(margins: NDArray) -> Censored:
    """The margins are the floor less the means, in standard deviations."""
    log_chance = log_ndtr(margins)
    hazard = np.exp(-(margins**2) / 2 - log_chance) / math.sqrt(2 * math.pi)
    return Censored(-2 * log_chance, -hazard, np.clip(hazard * (hazard + margins), 1e-12, 1))
