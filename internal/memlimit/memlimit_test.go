package memlimit

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestTightestLimitIsFound(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct {
		files map[string]string
		name  string
		free  int64
	}{
		{nil, "machine", 8192 - 90},
		{map[string]string{"proc/self/limits": "Max data size  unlimited  unlimited  bytes\nMax address space  2147483648  unlimited  bytes\n"},
			"ulimit -v", 512 + (2048-1170-512)*2/3},
		{map[string]string{"proc/self/limits": "Max data size  524288000  unlimited  bytes\n"}, "ulimit -d", 500 - 170},
		{map[string]string{
			"proc/self/cgroup": "0::/slurm/job_7/step_0\n",
			"sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
			"sys/fs/cgroup/slurm/job_7/memory.max":        "1073741824\n",
			"sys/fs/cgroup/slurm/memory.max":              "4294967296\n",
		}, "job", 1024 - 90},
		{map[string]string{
			"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/docker/abc\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2147483648\n",
		}, "container", 2048 - 90},
		{map[string]string{
			"proc/self/cgroup":                           "4:memory:/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, "machine", 8192 - 90},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal:  6291456 kB\nSwapTotal:  2097152 kB\n")},
			"proc/self/status": {Data: []byte("VmSize:\t 1228800 kB\nVmRSS:\t  102400 kB\nVmData:\t  204800 kB\nThreads:\t9999\n")},
		}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, _ := find(root, idle{10 * mb, 20 * mb}); !strings.Contains(got.Name, c.name) || got.Free != c.free*mb {
			t.Errorf("%v: %+v, want %s with %d MB free", c.files, got, c.name, c.free)
		}
	}
	if got, found := find(fstest.MapFS{}, idle{}); found {
		t.Errorf("without /proc: %+v", got)
	}
}
