import subprocess
import sys

from phasepursuit._studies.job import running

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    command = [sys.executable, job.settings["file"], path]
    subprocess.run(command, stdout=sys.stdout, stderr=sys.stderr, check=True)
