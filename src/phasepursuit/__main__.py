"""The `phasepursuit` command as a process, which `python -m phasepursuit` starts too."""

import gc
import sys

from phasepursuit._cli.main import main


def start() -> int:
    # Numba and SciPy import many objects and no garbage. Searching those for cycles, as they
    # load and again at exit, would take a quarter of a small solve's time.
    gc.set_threshold(100_000)
    code = main()
    gc.freeze()
    return code


if __name__ == "__main__":
    sys.exit(start())
