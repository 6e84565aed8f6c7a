"""What may be known of x. A new prior is a module with one class, and a line here."""

from phasepursuit._priors.base import Prior, Selection
from phasepursuit._priors.compact import Compact
from phasepursuit._priors.nonnegative import NonNegative
from phasepursuit._priors.sparse import Sparse

PRIORS: dict[str, type[Prior] | type[Selection]] = {
    "nonnegative": NonNegative,
    "sparse": Sparse,
    "compact": Compact,
}
