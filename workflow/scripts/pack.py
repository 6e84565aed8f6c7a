import sys
from pathlib import Path

from phasepursuit._studies.archive import pack

root, config = Path(snakemake.params.root), snakemake.params.config
try:
    pack(snakemake.output[0], list(snakemake.input), root, config)
except ValueError as mistake:
    Path(snakemake.log[0]).write_text(f"{mistake}\n", encoding="utf-8")
    sys.exit(1)
