from phasepursuit._plots import figures, style
from phasepursuit._studies import csv_files
from phasepursuit._studies.job import running

with running(snakemake) as job, style.journal():
    figure = figures.draw(csv_files.read(snakemake.input[0], job.settings["keys"]), job.settings)
    for output in snakemake.output:
        with job.writing(output) as path:
            style.save(figure, path)
