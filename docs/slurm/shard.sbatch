#!/bin/bash
# One shard of a run. submit.sh starts it with: QSD FOLDER SHARDS [MODEL] [FLAGS...]
#
# Set these for your cluster, here or as options of submit.sh. A shard can use one CPU for each of its replicas.
#SBATCH --time=24:00:00
#SBATCH --cpus-per-task=1
#
# Leave these. They let the shard resume after preemption and at its time limit.
#SBATCH --job-name=qsd-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

qsd=$1 folder=$2 shards=$3 index=$SLURM_ARRAY_TASK_ID
shift 3

# Slurm signals this shell, and a shell passes signals on only to a job in the background.
pid='' out_of_time=false signalled=false
trap 'signalled=true out_of_time=true; kill -USR1 "$pid" 2>/dev/null' USR1
trap 'signalled=true; kill -TERM "$pid" 2>/dev/null' TERM

# After a requeue the last attempt may still be saving, or a file server may not yet know that its node is gone.
if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ -e $folder/shard-$index.qsd.qsd-lock ]]; then
	flock --wait 300 "$folder/shard-$index.qsd.qsd-lock" true
fi
"$qsd" estimate --workers "${SLURM_CPUS_PER_TASK:-1}" "$@" --shard "$index/$shards" \
	--out "$folder/shard-$index.qsd" --checkpoint "$folder/shard-$index.checkpoint" &
pid=$!

# A signal ends a wait early, while qsd is still saving.
while :; do
	signalled=false
	wait "$pid"
	status=$?
	$signalled || break
done

# Only a shard that has finished exits with 0, and the merge waits for that.
if $out_of_time && [[ $status -eq 3 ]]; then
	scontrol requeue "${SLURM_ARRAY_JOB_ID}_$index"
fi
exit "$status"
