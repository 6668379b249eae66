#!/bin/bash
# Runs "qsd estimate" as a Slurm job array, and merges the shards when all are done.
#
#   submit.sh FOLDER SHARDS [MODEL] [FLAGS...]
#   submit.sh runs/ring 16 contact --graph ring:1000 --lambda 3.2978 --steps 1e13 --replicas 16
#
# FOLDER, and any input file, must be visible from every node. --steps is the
# budget of all the shards together, and --replicas (8 by default) must be at least
# SHARDS. The answer is FOLDER/result.txt, result.json and distribution.csv.
#
# The same command resumes a run that has stopped; with more --steps it extends one.
#
# QSD names the program, if it is not on the PATH. Set the time limit, partition
# and account in the two .sbatch files, or through SBATCH_TIMELIMIT,
# SBATCH_PARTITION and SBATCH_ACCOUNT.
set -euo pipefail

if [[ $# -lt 2 || ! $2 =~ ^[1-9][0-9]*$ ]]; then
	echo "usage: $0 FOLDER SHARDS [MODEL] [FLAGS...]" >&2
	exit 2
fi
folder=$1 shards=$2
shift 2
scripts=$(dirname "$(realpath "$0")")
if ! qsd=$(command -v "${QSD:-qsd}"); then
	echo "$0: cannot find ${QSD:-qsd}; build it with 'go build ./cmd/qsd' and set QSD to its path" >&2
	exit 1
fi
qsd=$(realpath "$qsd")
mkdir -p "$folder"
folder=$(realpath "$folder")
logs=${folder//%/%%} # Slurm gives % a meaning in the name of a log

# A cluster's name may follow a job's id, after a semicolon.
array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$logs/shard-%a.log" \
	"$scripts/shard.sbatch" "$qsd" "$folder" "$shards" "$@")
array=${array%%;*}
merge=$(sbatch --parsable --dependency="afterok:$array" --output="$logs/merge.log" \
	"$scripts/merge.sbatch" "$qsd" "$folder" "$shards")
echo "shards: job $array"
echo "merge: job ${merge%%;*}"
