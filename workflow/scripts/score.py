import sys

from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running
from phasepursuit._studies.stages import scores

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    table = scores.score(job.settings)
    csv_files.write(path, table, scores.DIGITS)

for complaint in scores.complaints(table):  # on the console, and not only in a log
    print(f"Warning: {complaint}", file=sys.stderr)
