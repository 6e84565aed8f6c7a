from phasepursuit._audit.page.render import render
from phasepursuit._studies.job import running

with running(snakemake) as job:
    job.write_text(snakemake.output[0], render(job.settings))
