from pathlib import Path

from phasepursuit._studies.kept import keep

for path in sorted(snakemake.input, key=lambda path: not path.endswith(".csv")):
    keep(path)
Path(snakemake.log[0]).write_text("".join(f"kept {path}\n" for path in snakemake.input))
