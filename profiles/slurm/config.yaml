executor: slurm
jobs: 500
retries: 1
latency-wait: 60
default-resources:
  mem_mb: 1500
  runtime: 60
# sacct answers nothing on a cluster that keeps no accounts, and Snakemake would wait for ever.
slurm-status-command: squeue
slurm-no-account: true
slurm-init-seconds-before-status-checks: 2
seconds-between-status-checks: 2
