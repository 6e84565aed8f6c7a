# snakemake --profile profiles/slurm
# Name your site's partition and account with, for example,
#     --default-resources slurm_partition=short slurm_account=lab
executor: slurm
jobs: 50
latency-wait: 30
# squeue works on clusters with no accounting database too.
slurm-status-command: squeue
