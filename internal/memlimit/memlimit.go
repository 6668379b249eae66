// Package memlimit finds how much more memory this process may take. Go cannot
// recover from a failed allocation, so a run must know beforehand.
package memlimit

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
)

// Limit is the tightest of the limits on the process.
type Limit struct {
	Name  string // as in "the limit of its cgroup"
	Bytes int64
	Free  int64 // what the process has not taken of it, or would use again
}

// Find returns the limit that leaves the least room. It knows those of Linux, and elsewhere finds none.
func Find() (limit Limit, found bool) { return find(os.DirFS("/"), idleHeap()) }

// trifle is a need that is not worth reading the limits for.
const trifle = 4 << 20

// Room reports whether so many more bytes fit, and if not, which limit is in the way.
func Room(bytes int64) (limit Limit, fits bool) {
	if bytes < trifle {
		return limit, true
	}
	limit, found := Find()
	if found && limit.Free < bytes {
		runtime.GC() // what an earlier run left is not in the way
		limit, found = Find()
	}
	return limit, !found || bytes <= limit.Free
}

// Taken returns the bytes that Go has from the system.
func Taken() int64 {
	total := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(total)
	return int64(total[0].Value.Uint64()) - idleHeap().released
}

// idle is the memory that Go holds and does not use.
type idle struct{ resident, released int64 }

func idleHeap() idle {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return idle{int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())}
}

// Some limits count addresses, and not the memory behind them.
const (
	// threadStacks must stay unmapped, since a new thread cannot use the idle heap.
	threadStacks = 32 << 20

	// Go runs a few threads beside its workers, and a couple of them start late. The C library reserves addresses for each.
	helperThreads, lateThreads, perThread = 6, 2, 72 << 20

	// A heap that grows past smallHeap loses up to a third of its further addresses to gaps.
	smallHeap, gaps = 512 << 20, 3
)

func find(root fs.FS, heap idle) (tightest Limit, found bool) {
	const kB = 1024
	status, limits, machine := read(root, "proc/self/status"), read(root, "proc/self/limits"), read(root, "proc/meminfo")
	consider := func(name string, bytes, used int64) {
		if free := max(bytes-max(used, 0), 0); bytes > 0 && (!found || free < tightest.Free) {
			tightest, found = Limit{name, bytes, free}, true
		}
	}
	resident, unused := kB*field(status, "VmRSS:")-heap.resident, heap.resident+heap.released
	consider("the machine's memory", kB*(field(machine, "MemTotal:")+field(machine, "SwapTotal:")), resident)
	consider("the limit of its job or container", cgroupLimit(root), resident)
	considerAddresses := func(name string, bytes, mapped int64) {
		if bytes-mapped > threadStacks {
			mapped -= unused
		}
		consider(name, bytes, mapped+max(bytes-mapped-smallHeap, 0)/gaps)
	}
	toCome := min(max(int64(runtime.GOMAXPROCS(0))+helperThreads-field(status, "Threads:"), 0), lateThreads)
	considerAddresses("its limit on address space (ulimit -v)", field(limits, "Max address space"), kB*field(status, "VmSize:")+toCome*perThread)
	considerAddresses("its limit on data (ulimit -d)", field(limits, "Max data size"), kB*field(status, "VmData:"))
	return tightest, found
}

func read(root fs.FS, name string) string {
	data, _ := fs.ReadFile(root, name)
	return string(data)
}

// field returns the number after a label that starts a line. It is 0 for none, as for "unlimited" or "max".
func field(text, label string) int64 {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, label); ok && len(strings.Fields(rest)) > 0 {
			n, _ := strconv.ParseInt(strings.Fields(rest)[0], 10, 64)
			return n
		}
	}
	return 0
}

// cgroupLimit returns the lowest limit of the process's group and those above it, or 0. Slurm sets
// its limit on a job, above the group of the task, and a container sees its own group as the top.
func cgroupLimit(root fs.FS) int64 {
	lowest := int64(math.MaxInt64)
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		if len(parts) < 3 {
			continue
		} else if slices.Contains(strings.Split(parts[1], ","), "memory") { // version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if parts[1] != "" {
			continue
		}
		for group := path.Join("/", parts[2]); ; group = path.Dir(group) {
			if bytes := field(read(root, path.Join(mount, group, file)), ""); bytes > 0 {
				lowest = min(lowest, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return lowest % math.MaxInt64
}

// Size writes bytes as Slurm and ulimit count them, in powers of 1024.
func Size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.0f MB", float64(bytes)/(1<<20))
	}
	return fmt.Sprintf("%.1f GB", float64(bytes)/(1<<30))
}

// String returns a phrase such as "800 MB left of 2.0 GB, the machine's memory".
func (l Limit) String() string { return Size(l.Free) + " left of " + Size(l.Bytes) + ", " + l.Name }
