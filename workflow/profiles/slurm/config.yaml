# snakemake --profile workflow/profiles/slurm, or: leanbci run STUDY --slurm
# Each rule declares its own memory and time. docs/cluster.md says what a cluster may need besides.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: my_account
  # slurm_partition: my_partition
