package cli

import (
	"strings"
	"testing"
)

func TestEveryModelKeepsItsWordsThroughAMerge(t *testing.T) {
	inFolder(t)
	for args, want := range map[string][2]string{
		"loopy":              {"Loopy chain, epsilon 0.98\n", "\nstate "},
		"queue":              {"M/M/1 queue at its jump times, capacity 100, rho 1.25\n", "\nqueue length "},
		"contact":            {"Contact process on complete:100 (100 nodes, 4,950 edges), lambda 1.5\n", "\nactive nodes "},
		"sis --graph ring:5": {"SIS on ring:5 (5 nodes, 5 edges), lambda 0.12\n", "\nactive nodes "},
		"matrix stages.csv":  {"Matrix from stages.csv\n", "\nstate "},
	} {
		out := strings.Fields(args)[0] + ".qsd"
		for _, line := range []string{"exact " + args, "estimate " + args + " --steps 1e4 --shard 0/1 --out " + out, "merge " + out} {
			if text := succeed(t, line); !strings.HasPrefix(text, want[0]) || !strings.Contains(text, want[1]) {
				t.Errorf("qsd %s lacks %q:\n%s", line, want, text)
			}
		}
	}
}
