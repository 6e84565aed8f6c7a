import sys
from pathlib import Path

from phasepursuit._studies.archive import pack

given = snakemake.params
try:
    pack(snakemake.output[0], list(snakemake.input), given.sources, Path(given.root), given.config)
except ValueError as mistake:
    Path(snakemake.log[0]).write_text(f"{mistake}\n", encoding="utf-8")
    sys.exit(1)
