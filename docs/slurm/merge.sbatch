#!/bin/bash
# The merge of a run's shards. submit.sh starts it with: QSD FOLDER SHARDS [OUTPUT FLAGS...]
#
#SBATCH --time=00:10:00
#SBATCH --job-name=qsd-merge
#
# Without this the job would wait for ever when a shard fails.
#SBATCH --kill-on-invalid-dep=yes
set -euo pipefail

qsd=$1 folder=$2 shards=$3
shift 3
files=()
for ((i = 0; i < shards; i++)); do
	files+=("$folder/shard-$i.qsd")
done

# An earlier answer stays until the new one is whole.
new=$(mktemp -d "$folder/merging.XXXXXX")
trap 'rm -rf "$new"' EXIT
"$qsd" merge "${files[@]}" --csv "$new/distribution.csv" >"$new/result.txt"
"$qsd" merge "${files[@]}" "$@" --json >"$new/result.json"
mv "$new"/* "$folder"
echo "Finished on $(date)." >"$folder/status.txt"
