"""Tell a fit at the true signal from a wrong local minimum, by its misfit alone."""

import math


def spare_readings(readings: int, unknowns: int) -> int:
    """Those that are left to show the noise, or 1 if none is."""
    return max(readings - unknowns, 1)


def spare_ratio(readings: int, unknowns: int) -> float:
    return spare_readings(readings, unknowns) / unknowns


def close_misfit(readings: int, unknowns: int) -> float:
    """The misfit, over that of the signal zero, below which a fit is close.

    Wrong minima of random designs leave more unexplained, by a margin. The last factor allows for
    the chance of a close fit to only a few spare readings.
    """
    spare = spare_readings(readings, unknowns)
    relative_noise = 0.17 * (spare / unknowns) * (1 - 3 / math.sqrt(spare))
    return min(max(relative_noise, 0), 0.2) ** 2 * spare / readings
