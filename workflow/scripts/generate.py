from phasepursuit._studies.generate import generate_batch
from phasepursuit._studies.job import running

with running(snakemake) as job:
    job.write_arrays(snakemake.output[0], generate_batch(job.settings))
