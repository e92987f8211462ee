#!/usr/bin/env bash
#SBATCH --job-name=berth-archive
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#
# Archives into one tree from every node of a Slurm job.
#
#   sbatch --nodes=16 archive.sbatch SOURCE PATH [FLAG...]           all nodes share SOURCE
#   sbatch --nodes=16 archive.sbatch --local SOURCE PATH [FLAG...]   each node has its own
#
# Inside a job that has filled the nodes' burst buffers, run it as a plain command. The flags are
# those of `berth archive`. The store's keys come from the environment, and BERTH names the
# program if `berth` is not on the PATH.
set -euo pipefail

die() {
  echo "archive.sbatch: $1" >&2
  exit 2
}

[[ ${SLURM_JOB_ID-} ]] || die "this is no Slurm job; submit it with sbatch"
[[ ${BERTH_STORE-}${BERTH_CONFIG-} || " $* " =~ \ --(store|config)[\ =] ]] ||
  die "set BERTH_STORE to a store that all nodes can reach"

# A split is fixed for as long as its name is used, and each job should weigh the tree anew.
shards=(--shard auto --split "job-$SLURM_JOB_ID")
if [[ ${1-} == --local ]]; then
  shards=()
  shift
  [[ " $* " != *" --delete"[\ =]* ]] || die "with --delete each node would delete the others' files"
fi
(($# >= 2)) || die "give SOURCE and PATH"

# srun does not inherit --cpus-per-task in every version of Slurm.
[[ -z ${SLURM_CPUS_PER_TASK-} ]] || export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK

# The node's name is known only on the node. Add a suffix to it to choose another network.
# shellcheck disable=SC2016
exec srun --nodes="${SLURM_JOB_NUM_NODES-1}" --ntasks="${SLURM_JOB_NUM_NODES-1}" \
  --ntasks-per-node=1 --kill-on-bad-exit=0 \
  bash -c 'exec "$0" archive --advertise "$SLURMD_NODENAME" "$@"' \
  "${BERTH-berth}" "${shards[@]}" "$@"
