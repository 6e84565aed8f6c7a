"""Each distinct cell of Tables I and II against ours, allowing for the sampling error of both."""

from collections.abc import Iterator
from typing import Any

from phasepursuit._audit.claims.common import LOCAL, TABLE_TRIALS, TABLES
from phasepursuit._audit.findings import CELL, Check, Finding, Place, Setting
from phasepursuit._audit.measures import clean_error, outages
from phasepursuit._audit.verdicts import Agrees
from phasepursuit._plots import labels

# One study for every cell. The tables that we ship come from other trials, and fewer.
_AUDITED, SHIPPED = (Setting(TABLES.words, (study,)) for study in ("audit-tables", "tables"))
_TABLES = {
    "table1": ("Table I", "MSE, outages removed (dB)", clean_error),
    "table2": ("Table II", "Outages (%)", outages),
}


def findings(published: dict[str, list[dict[str, Any]]]) -> Iterator[Finding]:
    for table, (title, words, average) in _TABLES.items():
        for cell in published[table]:
            columns = {key: values[0] for key, values in cell["where"].items()}
            # What has no start is printed under both.
            if columns["method"] not in LOCAL and columns.pop("init") != "spectral":
                continue
            criterion = Agrees((cell["value"],), TABLE_TRIALS)
            yield Finding(
                "-".join([table, *columns.values()]),
                Place(title),
                labels.describe(columns, {"labels": {}}),
                [Check(_AUDITED, words, {"": average(**columns)}, criterion)],
                kind=CELL,
            )
