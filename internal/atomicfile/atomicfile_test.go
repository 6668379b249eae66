package atomicfile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := os.WriteFile(file, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	before, _ := os.Stat(file)
	if err := os.Symlink(file, link); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	if err := Write(link, []byte("n"), []byte("ew")); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(file)
	after, _ := os.Stat(file)
	if string(data) != "new" || after.Mode() != before.Mode() {
		t.Errorf("the file holds %q, with mode %v", data, after.Mode())
	}
}

func TestOnlyItsOwnLeftoversAreRemoved(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "run")
	if err := os.MkdirAll(filepath.Join(file, "full"), 0o755); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{file + infix + rand.Text(), file + infix + "notes", file + "2" + infix + rand.Text()} {
		if err := os.WriteFile(name, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := Prepare(file); err != nil {
		t.Fatal(err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 4 {
		t.Errorf("a file that may have a writer was removed: %v", entries)
	}
	acquire(t, file).Release()
	if Write(file, []byte("x")) == nil {
		t.Error("a folder was replaced")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 3 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestLinkToNothingIsFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("scratch/deep", 0o755); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.Symlink("scratch/deep", "short"), os.Symlink("../run", "short/link"), os.Symlink("short/link", "first")); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	if err := Write("first", []byte("new")); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile("scratch/run"); string(data) != "new" {
		t.Errorf("the target holds %q: %v", data, err)
	}
	defer acquire(t, "scratch/run").Release()
	refused(t, "first")
}

func acquire(t *testing.T, path string) *Lock {
	t.Helper()
	l, err := Acquire(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func refused(t *testing.T, path string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel() // so that it does not wait
	if _, err := Acquire(ctx, path); err == nil || !strings.Contains(err.Error(), fmt.Sprint("process ", os.Getpid(), " on")) {
		t.Errorf("a second lock on %s: %v", path, err)
	}
}

func TestLockHasOneHolder(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "run")
	if err := os.WriteFile(file+lockSuffix, []byte("process 1 on a machine that was killed"), 0o644); err != nil {
		t.Fatal(err)
	}
	first := acquire(t, file)
	refused(t, file)
	first.Release()

	// Each release removes the file that others may already have open.
	var holders atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 500 {
				if f, _ := openLocked(file + lockSuffix); f != nil {
					if holders.Add(1) > 1 {
						t.Error("two hold the lock")
					}
					runtime.Gosched()
					holders.Add(-1)
					unlock(f)
				}
			}
		})
	}
	group.Wait()
	if left, _ := os.ReadDir(dir); len(left) != 0 {
		t.Errorf("files left: %v", left)
	}
}

func TestWorkOfAnotherIsKeptWhereLocksDoNotHold(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run")
	l := acquire(t, file)
	defer l.Release()
	own := func() error { return Write(file, []byte("short run")) }
	if err := errors.Join(l.Replace(own), l.Replace(own), os.Remove(file), l.Replace(own), Write(file, []byte("long run"))); err != nil {
		t.Fatal(err)
	}
	err := l.Replace(own)
	if data, _ := os.ReadFile(file); err != ErrChanged || string(data) != "long run" {
		t.Errorf("the file holds %q: %v", data, err)
	}
}
