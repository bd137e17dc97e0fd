# study_lib/pipeline/slurm.py adapts the plugin, under this profile and under any other.
executor: slurm
jobs: 500
retries: 1
latency-wait: 60
default-resources:
  mem_mb: 1500
  runtime: 60
# sacct answers nothing on a cluster that keeps no accounts, and Snakemake would wait for ever.
slurm-status-command: squeue
# Use the site's default account, unless the resource slurm_account is set.
slurm-no-account: true
seconds-between-status-checks: 2
