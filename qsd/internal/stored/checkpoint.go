// Package stored holds what a run writes to files: the structs, their framing, and
// the identity that ties a file to its run.
//
// The encoding matches fields by name and passes over the rest in silence. So a
// field here is never renamed, retyped or given another meaning, and a new one
// must work as zero. Version 2 is version 1 with more fields, each marked. The live
// structs are elsewhere, and can change freely.
package stored

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/sa"
)

// Checkpoint is the content of a checkpoint file.
type Checkpoint struct {
	Identity               Identity
	ShardIndex, ShardCount int
	Tolerance              float64
	Goal                   Goal
	Replicas               []Replica
	Choice                 Choice // version 2
}

// Choice is what the auto method chose. It is zero where the user chose.
type Choice struct {
	Method string
	Lanes  bool
	Steps  int64 // that choosing took
}

// Goal is how far a run has come through its rounds.
type Goal struct {
	Budget    int64
	Halvings  int
	Precision float64
}

// Replica is all that a replica needs to go on with the same bits.
type Replica struct {
	State          ReplicaState
	Rand           *chain.Rand
	Tally, Weighed []Visit
	Risk           float64
	States         [][]byte // in an order that the method chooses

	// The methods of version 1 use some of these.
	Law      *sa.Simplex
	Store    Store
	Blocks   Blocks
	Tours    Tours
	Ensemble Ensemble
	Marks    []Mark

	// Own is the stored struct of any later method, encoded. Version 2.
	Own []byte

	// Runner is nil unless the run follows paths from the start. Version 2.
	Runner *Runner
}

// ReplicaState is what every method keeps.
type ReplicaState struct {
	Index               int
	Ledger              Ledger
	WarmUp              int64
	Weight              float64
	Weighing            bool
	Due                 []int
	Reserved            int
	StateSize, Measured int64
	Cramped             bool
	Scouts              Tail
	Escaped             bool
}

// Visit is an entry of a tally.
type Visit struct {
	Index  int
	Weight float64
}

// Store is a store of past states, less the states.
type Store struct {
	Stamps   []int64
	Target   int
	Gap, Due float64
}

// Blocks is the state of the blocks method.
type Blocks struct {
	End                      int64
	Pace                     float64
	Review, Refill, Scouting int64
	Spread                   bool
	Bins                     int
}

// Tours is the state of the paper's methods.
type Tours struct {
	Count             int64
	Time              float64
	Began             int64
	Replaced, Renewal float64
	Review            int64
}

// Ensemble is the state of a weighted ensemble.
type Ensemble struct {
	Owed          float64
	Sweeps, Began int64
	Levels        int
	PerLevel      float64
	Shift         int
	Floor         float64
	Faint         bool
	Idle          float64
	Wiped         int64
}

// Mark is a walker of a weighted ensemble, less its state.
type Mark struct {
	Weight, Rate float64
	Bin, Level   int32
	Left         int64
}
