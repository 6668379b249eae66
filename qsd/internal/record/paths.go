package record

// Questions are what a run is asked about its start.
type Questions struct {
	FromStart bool
	Survival  []float64 // times
	Quantiles []float64 // levels
	Exits     []string  // the labels that the chain lists, in its order
}

// Paths is what a replica's paths from the start have shown. Their time is cut into
// stages, which are the same in every replica of a run.
type Paths struct {
	Steps  int64
	First  float64 // the length of the first stage
	Stages []Stage
}

// Stage holds the sums over the paths that have been through one stage, or died in it.
type Stage struct {
	Entered int64
	Steps   int64
	Time    float64   // that they lived in the stage
	Deaths  []int64   // by equal part of the stage; nil if there was none
	Exits   Exits     // if the design is ByExit
	Probes  []float64 // the integral of each probe over Time
}
