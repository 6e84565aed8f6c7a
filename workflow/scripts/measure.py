import os
import subprocess
import sys

from phasepursuit._studies.job import running

ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "RAYON")}

with running(snakemake) as job, job.writing(snakemake.output[0]) as path:
    command = [sys.executable, job.settings["file"], path]
    subprocess.run(
        command, env=os.environ | ONE_THREAD, stdout=sys.stdout, stderr=sys.stderr, check=True
    )
