cores: all
show-failed-logs: true
# With these two, plain `snakemake` resumes a killed build. The workflow holds its own lock.
rerun-incomplete: true
nolock: true
# The default solves an integer program at each turn, which costs more than it saves here.
scheduler: greedy
