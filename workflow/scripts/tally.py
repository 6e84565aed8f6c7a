import pandas as pd

from phasepursuit._audit import experiments, tallies
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    tables = []
    for name, study in job.settings["studies"].items():
        runs = tallies.runs_of(csv_files.read(study["scores"], study["keys"]), study)
        tables.append(tallies.condense(name, runs, study["trials"]))
    drawn = job.settings["experiments"]
    for name in experiments.EXPERIMENTS:
        tables.append(tallies.condense(name, experiments.runs(name, **drawn), drawn["trials"]))
    csv_files.write(path, pd.concat(tables), tallies.DIGITS)
