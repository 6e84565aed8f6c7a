import pandas as pd

from phasepursuit._plots import speed, style
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job, style.journal():
    rows = pd.concat(map(pd.read_csv, snakemake.input), ignore_index=True)
    with job.writing(snakemake.output[0]) as path:
        csv_files.write(path, rows, digits=4)
    job.write_text(snakemake.output[1], speed.ratio_table(rows))
    style.save(speed.draw_ratios(rows), snakemake.output[2:], job.writing)
