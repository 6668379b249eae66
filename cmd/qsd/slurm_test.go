//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// sbatch stands in for Slurm, which .ci/slurm tests with. It runs a job at once, unless one that it waits for failed.
const sbatch = `#!/bin/bash
last=0
while [[ $1 == --* ]]; do
	case $1 in --array=*) last=${1#*-*-*-} ;; --dependency=*) [[ -e failed ]] && echo 2 && exit ;; esac
	shift
done
rm -f failed
for ((i = 0; i <= last; i++)); do SLURM_ARRAY_TASK_ID=$i bash "$@" >>log 2>&1 || touch failed; done
echo 1
`

func TestSlurmScripts(t *testing.T) {
	scripts, _ := filepath.Abs("../../docs/slurm")
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("QSD", program)
	if err := os.WriteFile("sbatch", []byte(sbatch), 0o755); err != nil {
		t.Fatal(err)
	}
	const model = " --graph ring:8 --lambda 3 --steps 1e5 "
	submit := func(flags string, status int) {
		t.Helper()
		start(t, strings.Fields("bash "+scripts+"/submit.sh --mem=1G run 2"+model+flags)...).end(t, status)
	}
	submit("--lamda 2", 2)
	submit("--replicas 1", 1)
	submit("--checkpoint mine", 2)
	if content("log") != "" {
		t.Fatalf("a run that cannot work was queued: %s", content("log"))
	}

	submit("--node-csv nodes.csv --plot=whole.svg --title Ring", 0)
	want := start(t, strings.Fields(program+" estimate"+model+"--json --node-csv local.csv --plot local.svg --title Ring")...).end(t, 0)
	if content("run/result.json") != want || content("nodes.csv") != content("local.csv") || content("whole.svg") != content("local.svg") ||
		!strings.HasPrefix(content("run/status.txt"), "Finished") {
		t.Fatalf("the outputs are not those of the whole run:\n%s", content("log"))
	}

	submit("--per-node --steps 1e15 --deadline 100ms", 0)
	if !strings.HasPrefix(content("run/status.txt"), "Not finished") {
		t.Errorf("the shards of the shorter run were merged:\n%s", content("log"))
	}
	start(t, "bash", scripts+"/merge.sbatch", program, "run", "3").end(t, 1)
	if content("run/result.json") != want || !strings.Contains(content("run/result.txt"), "lifetime") {
		t.Error("a failed merge lost the earlier result")
	}
}
