cores: all
show-failed-logs: true
# With these two, plain `snakemake` resumes a killed build. The workflow holds its own lock.
rerun-incomplete: true
nolock: true
# The default solves an integer program at each turn, which costs more than it saves here.
scheduler: greedy
# Each file's record decides what is rebuilt. This turns off all the triggers that can be.
rerun-triggers: mtime
# All but source-cache, which Snakemake would make in the home folder, even one that is read-only.
shared-fs-usage:
  [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
# Under --sdm conda, jobs find the library through PYTHONPATH, which the workflow sets.
conda-not-block-search-path-envvars: true
