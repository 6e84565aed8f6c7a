from phasepursuit._audit import chaos
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    scores = csv_files.read(snakemake.input[0], job.settings["keys"])
    csv_files.write(path, chaos.trials_of(scores), chaos.DIGITS)
