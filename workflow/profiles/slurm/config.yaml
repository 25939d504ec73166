# snakemake --profile workflow/profiles/slurm, or: leanbci run STUDY --slurm
# Each rule declares its own memory and time. docs/cluster.md says what a cluster may need besides.
executor: slurm
jobs: 100
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 5
  # slurm_account: my_account
  # slurm_partition: my_partition

# Most jobs take under a second, so all of one subject's go into one submission, on two cores.
cores: 2
groups:
  simulate: subject
  epoch: subject
  erd: subject
  features: subject
  select: subject
  crossval: subject
  transfer: subject
