# Submit each step to SLURM: `mortgagelab run --slurm`. See docs/how-to/cluster.md.
# Memory and time are in profiles/default, which applies as well.
executor: slurm
jobs: 100
# On a cluster this is the most threads of one job.
cores: 8
retries: 2
# SLURM itself queues a job again when its node is lost. Without this, Snakemake may submit a second
# copy beside it.
slurm-requeue: true
# A shared file system may be slow to show one machine what another has written.
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
# Keeps the command, with the paths in it, out of one round of shell expansion.
slurm-pass-command-as-script: true
# Locally the shards divide the machine's cores. Here each has cores of its own.
set-threads:
  simulate_shard: 8
