package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMergeGivesTheBytesOfOneProcess(t *testing.T) {
	for _, run := range []string{
		"matrix stages.csv --start larva --seed 5",
		"queue --capacity inf --rho 0.5 --method polyak --doeblin 0.1",
		"sis --graph kite.txt --lambda 0.8 --per-node",
		"contact --graph ring:8 --lambda 6 --method splitting --coordinate spread",
	} {
		inFolder(t)
		run = "estimate --steps 1e5 " + run
		for i := range 3 {
			succeed(t, fmt.Sprintf("%s --workers %d --shard %d/3 --out %[3]d.qsd", run, i+1, i))
		}
		for _, form := range []string{"", " --json", " --csv -"} {
			if got, want := invoke(t.Context(), "", "merge 2.qsd 0.qsd 1.qsd"+form), invoke(t.Context(), "", run+form); got != want {
				t.Errorf("%s%s:\ngot  %+v\nwant %+v", run, form, got, want)
			}
		}
	}
	refuse(t, "merge 0.qsd 2.qsd", statusFailed, "missing shard 1 of the 3; run what is missing, or give --partial")
	refuse(t, "merge 0.qsd 0.qsd", statusFailed, "duplicate")
	refuse(t, "merge 0.qsd 1.qsd 2.qsd --node-csv n.csv", statusFailed, "--per-node")
	if out := succeed(t, "merge 0.qsd 2.qsd --partial"); !strings.Contains(out, "warning (missing-shards)") {
		t.Error(out)
	}
}

func TestShardLeavesNothingThatPassesForTheWhole(t *testing.T) {
	inFolder(t)
	const shard = "estimate --graph ring:5 --shard 0/2 --out 0.qsd --checkpoint 0.ckpt --node-csv nodes.csv --plot p.svg --steps "
	succeed(t, shard+"1e4")
	if written, _ := filepath.Glob("[np]*"); written != nil {
		t.Errorf("a shard wrote %v", written)
	}
	if o := invoke(t.Context(), "", shard+"1e15 --deadline 300ms"); o.status == 0 {
		t.Errorf("an unfinished shard: %+v", o)
	}
}

func TestRefusalNamesTheParameter(t *testing.T) {
	inFolder(t)
	const run = "estimate --steps 1e4 --graph ring:5 --lambda 2 "
	succeed(t, run+"--checkpoint run --shard 0/2 --out 0.qsd")
	succeed(t, run+"--lambda 3 --shard 1/2 --out 1.qsd")
	refuse(t, run+"--checkpoint run --lambda 2.5", statusFailed, "(its lambda is 2, not 2.5)")
	refuse(t, run+"--checkpoint run --graph ring:6 --dry-run", statusFailed, "its source is ring:5, not ring:6")
	refuse(t, run+"--checkpoint run sis", statusFailed, "its model is contact, not sis")
	refuse(t, "merge 0.qsd 1.qsd", statusFailed, "its lambda is 3, not 2")
}

func TestDryRunWritesNothing(t *testing.T) {
	inFolder(t)
	for _, flags := range []string{"--shard 0/2 --out 0.qsd", "--lambda 1,2"} {
		out := succeed(t, "estimate --steps 1e17 --dry-run --checkpoint run --plot p.png "+flags)
		if files, _ := os.ReadDir("."); len(files) != len(fixtures) || !strings.Contains(out, "MB of memory") {
			t.Errorf("%s: %s%v", flags, out, files)
		}
	}
	refuse(t, "estimate --dry-run --shard 0/16 --out 0.qsd", statusFailed, "16 shards need a replica each")
}

func TestOutputsSpareOtherFiles(t *testing.T) {
	inFolder(t)
	for line, want := range map[string]string{
		"exact matrix stages.csv --csv ./stages.csv":         "the input",
		"exact --graph kite.txt --node-csv kite.txt":         "the input",
		"estimate matrix stages.csv --checkpoint stages.csv": "the input",
		"merge kite.txt --csv kite.txt":                      "the input",
		"estimate --checkpoint new --csv ./new":              "the file of --checkpoint",
		"estimate --checkpoint new --shard 0/2 --out new":    "the file of --checkpoint",
		"exact --csv new.png --plot new.png":                 "the file of --csv",
	} {
		refuse(t, line, statusUsage, "would overwrite "+want)
	}
	stdin, err := os.Open("stages.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer stdin.Close()
	if status := Run(t.Context(), strings.Fields("exact matrix - --csv stages.csv"), stdin, io.Discard, io.Discard); status != statusUsage {
		t.Errorf("writing over standard input: status %d", status)
	}
	for name, text := range fixtures {
		if contents(t, name) != text {
			t.Errorf("%s was changed", name)
		}
	}

	if os.Symlink("stages.csv", "link") != nil || os.Symlink("run", "dangling") != nil {
		t.Skip("no symbolic links")
	}
	refuse(t, "exact matrix stages.csv --csv link", statusUsage, "would overwrite the input")
	refuse(t, "estimate --steps 1e4 --checkpoint run --csv dangling", statusUsage, "would overwrite the file of --checkpoint")
}

// These runs would never end, so a refusal shows that they never began.
func TestUnwritableOutputIsFoundFirst(t *testing.T) {
	inFolder(t)
	for _, flags := range []string{"--csv no/a.csv", "--plot no/a.png", "--csv .", "--node-csv kite.txt/a", "--checkpoint no/a", "--shard 0/2 --out no/a"} {
		refuse(t, "estimate --steps 1e17 "+flags, statusFailed, "cannot ")
	}
	refuse(t, "paper --steps 1e17 --out kite.txt", statusFailed, "cannot make the folder")
}

func TestSignalBeforeAnyAnswer(t *testing.T) {
	inFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, line := range []string{"estimate", "estimate --lambda 1:2:1", "exact --graph ring:18", "paper"} {
		if o := invoke(ctx, "", line); o.status != statusCutShort || o.stdout != "" || !strings.Contains(o.stderr, "a signal") {
			t.Errorf("%s: %+v", line, o)
		}
	}
}
