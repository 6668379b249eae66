package stored

// Splitting is what the splitting method keeps beside its [Ensemble] and its marks.
// A checkpoint of version 1 has none of it, and the method learns it anew.
type Splitting struct {
	Levels []Level
	Sides  []Side
	Lucky  []int // the walkers that are

	Crowd, Heavy, Descent float64
	Since, Halfway        int64
	ThinFrom              int32
	Segments              int

	EarlierFlux, RecentFlux float64
	LuckyFlux               []LuckyFlux
	Exploring               int64
	Ladder                  []Rungs
}

// Rungs holds, for the epoch that began at a step count, sums by bin: of time, and
// of time times the rates at which the bin rises and falls.
type Rungs struct {
	Epoch          int64
	Time, Up, Down []float64
}

// Level is the weight that has arrived at one value of a coordinate.
type Level struct {
	Number               int32
	Earlier, Recent, Now float64
	Deaths               int64
}

// Side is a number in the state that serves as a further coordinate.
type Side struct {
	Path        []int
	From, Width float64
	Found       int64
	Levels      []Level
}

// LuckyFlux is the weight that was absorbed by luck in the epoch that began at a step count.
type LuckyFlux struct {
	Epoch  int64
	Weight float64
}

// SplittingSummary is the method's part of a summary.
type SplittingSummary struct {
	Luck         float64 // the share of the absorbed weight that came by luck
	Walkers      float64 // the effective number of those that are where the chain usually is
	Descents     float64 // from there to the furthest level, that the run had time for
	MayHideExits bool    // nothing vouches that the coordinate leads to every exit
	LateExit     bool    // an exit was found only within the span
}
