from pathlib import Path

from phasepursuit._audit import reference

for path in snakemake.input:
    reference.keep(path)
Path(snakemake.log[0]).write_text("".join(f"kept {path}\n" for path in snakemake.input))
