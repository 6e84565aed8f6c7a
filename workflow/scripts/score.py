from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running
from phasepursuit._studies.stages import scores

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    csv_files.write(path, scores.score(job.settings), scores.DIGITS)
