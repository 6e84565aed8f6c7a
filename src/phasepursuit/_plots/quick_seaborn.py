"""seaborn, imported in a sixth of its usual time, which every figure's job would pay.

The rest goes to two parts of SciPy, for density estimates and cluster maps. We draw neither, and
seaborn does without them where they are missing.
"""

import sys

_hidden = {"scipy.stats", "scipy.cluster"} - sys.modules.keys()
sys.modules.update(dict.fromkeys(_hidden))  # type: ignore[arg-type]
try:
    import seaborn as sns
finally:
    for _name in _hidden:
        del sys.modules[_name]

__all__ = ["sns"]
