package cli

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/memlimit"
)

// keepHeapWithinLimit makes Go collect garbage sooner, and sooner still as the process nears its limit.
// Left alone, it lets the heap grow to twice what is in use.
func keepHeapWithinLimit() {
	const share = 0.8  // the rest is for large allocations, which come before the collector can act
	const garbage = 30 // percent of what is in use; steps allocate nothing, so collecting often costs little
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbage)
	}
	if limit, found := memlimit.Find(); found && limit.Free > 0 {
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(share*float64(limit.Free))))
	}
}

// checkRoom refuses a task that needs more memory than the process may take.
func checkRoom(task string, bytes float64, advice string) error {
	if limit, fits := memlimit.Room(int64(bytes)); !fits {
		return fmt.Errorf("%s needs at least %s of memory, and the process has %v; %s", task, memlimit.Size(int64(bytes)), limit, advice)
	}
	return nil
}

// checkRoomForExact goes by the cheapest chains of docs/exact.md. The solver itself refuses a chain past its own limits.
func checkRoomForExact(info chain.Info, g *report.Graph) error {
	const perState, perMove = 300, 50 // bytes
	if info.States > chain.MaxBin {
		return nil
	}
	each := float64(perState)
	if g != nil && info.States > float64(g.Nodes) { // a state has a move for each node
		each = max(each, perMove*float64(g.Nodes))
	}
	return checkRoom("the exact solver", each*info.States, "use qsd estimate, or give the process more")
}

// checkRoomForLattice comes before the library's own check, which needs the graph to have been made.
func checkRoomForLattice(nodes float64, dimensions int, open bool) error {
	perNode, perArc := 4, 4 // bytes
	if open {
		perNode, perArc = 44, 28 // its rates are uneven
	}
	if nodes > chain.MaxBin {
		return nil // it is refused for its size
	}
	return checkRoom("the graph", nodes*float64(perNode+2*dimensions*perArc), "take a smaller one, or give the process more")
}
