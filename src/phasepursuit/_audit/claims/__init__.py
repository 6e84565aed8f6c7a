"""What the paper says, in our words, each sentence with the measures that decide it."""

from typing import Any

from phasepursuit._audit.claims import (
    against_snr,
    bounds,
    cells,
    headline,
    propositions,
    pursuit,
    remarks,
    tables,
    untested,
)
from phasepursuit._audit.findings import Finding


def findings(settings: dict[str, Any]) -> list[Finding]:
    """`settings` has the values that the paper's tables print."""
    modules = headline, pursuit, bounds, tables, against_snr, propositions, untested, remarks
    of_text = [finding for module in modules for finding in module.findings()]
    return [*of_text, *cells.findings(settings["published"])]
