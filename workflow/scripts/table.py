from phasepursuit._plots import tables
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job:
    summary = csv_files.read(snakemake.input[0], job.settings["keys"])
    for suffix, text in tables.render(summary, job.settings).items():
        job.write_text(snakemake.output[suffix], text)
