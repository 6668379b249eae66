package qsd_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd"
)

// gamble is absorbed with a fixed chance.
type gamble struct{ Chance float64 }

func (gamble) Start(*chain.Rand) int                   { return 1 }
func (c gamble) Step(s int, r *chain.Rand) (int, bool) { return s, r.Float64() > c.Chance }

func TestCheckpointOfAnotherChainNamesTheField(t *testing.T) {
	opts := qsd.Options{Steps: 1000, Checkpoint: filepath.Join(t.TempDir(), "run")}
	if _, err := qsd.Estimate[int](gamble{0.5}, opts); err != nil {
		t.Fatal(err)
	}
	if _, err := qsd.Estimate[int](gamble{0.25}, opts); err == nil || !strings.Contains(err.Error(), "its Chance is 0.5, not 0.25") {
		t.Error(err)
	}
	opts.Label = `{"only": "a label"}`
	if _, err := qsd.Estimate[int](gamble{0.5}, opts); err != nil {
		t.Errorf("a label must not matter: %v", err)
	}
}

// Where locks do not reach between machines, the file changes under a run.
func TestRunStopsWhenAnotherTakesItsCheckpoint(t *testing.T) {
	const other = "the work of a longer run"
	file := filepath.Join(t.TempDir(), "run")
	_, err := qsd.Estimate[int](gamble{0.5}, qsd.Options{
		Steps: 1e15, Method: qsd.Blocks, Workers: 1, Checkpoint: file, CheckpointEvery: time.Millisecond,
		Progress: func(_, _ int64) { _ = os.WriteFile(file, []byte(other), 0o666) },
	})
	_, isFileError := errors.AsType[*qsd.FileError](err)
	if data, _ := os.ReadFile(file); !isFileError || string(data) != other {
		t.Errorf("the file holds %.40q: %v", data, err)
	}
}
