from phasepursuit._studies.image import demonstrate
from phasepursuit._studies.job import running

with running(snakemake) as job:
    job.write_arrays(snakemake.output[0], demonstrate(job.settings))
