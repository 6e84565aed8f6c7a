from phasepursuit._studies.job import running
from phasepursuit._studies.stages.generate import generate_batch

with running(snakemake) as job:
    job.write_arrays(snakemake.output[0], generate_batch(job.settings))
