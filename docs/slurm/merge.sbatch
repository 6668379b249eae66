#!/bin/bash
# The merge of a run's shards. submit.sh starts it with: QSD FOLDER SHARDS
#
#SBATCH --time=00:10:00
#SBATCH --job-name=qsd-merge
#
# Without this the job would wait for ever when a shard fails.
#SBATCH --kill-on-invalid-dep=yes
set -euo pipefail

qsd=$1 folder=$2 shards=$3
files=()
for ((i = 0; i < shards; i++)); do
	files+=("$folder/shard-$i.qsd")
done

"$qsd" merge "${files[@]}" --csv "$folder/distribution.csv" >"$folder/result.txt"
"$qsd" merge "${files[@]}" --json >"$folder/result.json"
