package cli

import (
	"runtime/debug"

	"github.com/quasistat/quasistat/internal/memlimit"
)

// keepHeapWithinLimit makes Go collect garbage sooner as the process nears its limit.
// Left alone, it lets the heap grow to twice what is in use.
func keepHeapWithinLimit() {
	const share = 0.8 // the rest is for large allocations, which come before the collector can act
	if limit, found := memlimit.Find(); found && limit.Free > 0 {
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(share*float64(limit.Free))))
	}
}
