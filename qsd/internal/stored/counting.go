package stored

// Counts is the transitions that were counted out of some states. The moves of
// state i are First[i]:First[i+1] of To and Count. A state with none was not sampled.
type Counts struct {
	First []int32
	To    []int32 // a state, or one of the negative codes of the counting method
	Count []int64
	Start []float64 // the weight of each state in the start
}

// Counting is the state of the counting method. Its states are the replica's States.
type Counting struct {
	Counts   Counts
	Exits    []string
	Status   []uint8
	Anchor   int32
	Law      []float64
	Work     float64
	Capacity int

	Queue                     []int32
	Layer, Layers             int
	Until                     int64
	Inside                    int
	Quota                     int
	Owed                      []int64
	Cursor                    int
	Settled, Stuck, LastFlood bool
}

// CountingSummary is its part of a summary. Its slices are by state, unless they say otherwise.
type CountingSummary struct {
	Counts       Counts
	Keys         [][]byte // equal for equal states, in any replica
	Bins         []int32
	Rate, Hazard []float64
	Values       []float64 // by state, then by entry of each observable
	Exits        []ExitCount
	Missed       []MissedMove
	Anchor       int32
	Full         bool // the cap on the states, or on the work of a solve, was reached
}

// ExitCount is how many of the steps from a state took an exit, or were expected to.
type ExitCount struct {
	State int32
	Label string
	Count float64
}

// MissedMove is a move that the chain lists and no step took. Key is that of its target.
type MissedMove struct {
	State  int32
	Key    []byte
	Weight float64
}
