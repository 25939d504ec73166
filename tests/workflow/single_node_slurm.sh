#!/usr/bin/env bash
# Runs a command beside a private single-node SLURM, in a network namespace with only loopback.
# Needs root and Debian's slurm-wlm and munge.
#
# It keeps no accounts, so Snakemake has to ask squeue:
#
#     tests/workflow/single_node_slurm.sh leanbci run demo --slurm --slurm-status-command squeue
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$@"
fi
shift
ip link set lo up
# SLURM resolves names only for address families that have more than the loopback address.
ip address add 127.0.0.2/8 dev lo
hostname localhost

# The mount and the daemons end with the namespaces. Snakemake clears SLURM_CONF for its jobs, so
# the configuration has to be in the usual place.
state=/etc/slurm
mount -t tmpfs -o mode=755 none "$state"
mkdir "$state/controller" "$state/node"
head -c 1024 /dev/urandom >"$state/munge.key"
chmod 600 "$state/munge.key"
cat >"$state/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc --all) RealMemory=16000
PartitionName=test Nodes=localhost Default=YES MaxTime=INFINITE
CONF
echo CgroupPlugin=cgroup/v1 >"$state/cgroup.conf"

munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" &>"$state/munge.log" &
for _ in {1..50}; do [[ -S $state/munge.socket ]] || sleep 0.1; done
slurmctld -D &>"$state/controller.log" &
slurmd -D &>"$state/node.log" &

for _ in {1..30}; do
    if [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 1
done
tail "$state"/*.log >&2
echo "SLURM did not start" >&2
exit 1
