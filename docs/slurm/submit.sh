#!/bin/bash
# Runs "qsd estimate" as a Slurm job array, and merges the shards when all are done.
#
#   submit.sh [--SBATCH-OPTION=VALUE...] FOLDER SHARDS [MODEL] [FLAGS...]
#   submit.sh --mem=1G runs/ring 16 contact --graph ring:1000 --lambda 3.2978 --steps 1e13 --replicas 16
#
# FOLDER, and any input file, must be visible from every node. --steps is the
# budget of all the shards together, and --replicas (8 by default) must be at least
# SHARDS. The answer is FOLDER/result.txt, result.json and distribution.csv, once
# FOLDER/status.txt says that the run has finished.
#
# The same command resumes a run that has stopped; with more --steps it extends one.
# QSD names the program, if it is not on the PATH. See docs/long-runs.md.
set -euo pipefail

refuse() {
	echo "$0: $*" >&2
	exit 2
}

options=(--parsable)
while [[ ${1:-} == --*=* ]]; do
	options+=("$1")
	shift
done
if [[ $# -lt 2 || $1 == -* || ! $2 =~ ^[1-9][0-9]*$ ]]; then
	refuse "the arguments are [--SBATCH-OPTION=VALUE...] FOLDER SHARDS [MODEL] [FLAGS...]"
fi
folder=$1 shards=$2
shift 2
scripts=$(dirname "$(realpath "$0")")
if ! qsd=$(command -v "${QSD:-qsd}"); then
	echo "$0: cannot find ${QSD:-qsd}; run 'go install ./cmd/qsd', or set QSD to its path" >&2
	exit 1
fi
qsd=$(realpath "$qsd")

# Only the merge writes tables and plots. The shards get those flags too, to know what to measure.
outputs=(--json) is_value=false
for word in "$@"; do
	if $is_value; then
		outputs+=("$word") is_value=false
		continue
	fi
	case ${word%%=*} in
	--csv | --node-csv | --survival-csv | --plot | --survival-plot | --title | --plot-size | --dpi)
		outputs+=("$word")
		[[ $word == *=* ]] || is_value=true
		;;
	--log) outputs+=("$word") ;;
	--shard | --out | --checkpoint) refuse "leave out ${word%%=*}, which this script sets for each shard" ;;
	--dry-run | --help | -h | --version) refuse "$word would make the shards do nothing" ;;
	esac
done

# Find a mistake now, and not after a wait in the queue.
mkdir -p "$folder"
folder=$(realpath "$folder")
"$qsd" estimate "$@" --json --dry-run --shard "0/$shards" \
	--out "$folder/shard-0.qsd" --checkpoint "$folder/shard-0.checkpoint" </dev/null | sed 's/The run/Each shard/'

# A cluster's name may follow a job's id, after a semicolon.
logs=${folder//%/%%} # Slurm gives % a meaning in the name of a log
array=$(sbatch "${options[@]}" --array="0-$((shards - 1))" --output="$logs/shard-%a.log" \
	"$scripts/shard.sbatch" "$qsd" "$folder" "$shards" "$@")
array=${array%%;*}
echo "Not finished: job $array was submitted on $(date). Any result here is from an earlier run." >"$folder/status.txt"
merge=$(sbatch "${options[@]}" --cpus-per-task=1 --dependency="afterok:$array" --output="$logs/merge.log" \
	"$scripts/merge.sbatch" "$qsd" "$folder" "$shards" "${outputs[@]}")
echo "shards: job $array"
echo "merge: job ${merge%%;*}"
