import pandas as pd

from phasepursuit._plots import speed, style
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job, style.journal():
    rows = pd.read_csv(snakemake.input[0])
    with job.writing(snakemake.output[0]) as path:
        csv_files.write(path, rows, digits=4)
    style.save(speed.draw_scaling(rows), snakemake.output[1:], job.writing)
