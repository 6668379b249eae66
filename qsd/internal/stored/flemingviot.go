package stored

// FlemingViot is the state of the Fleming-Viot method. Its particles are the replica's States.
type FlemingViot struct {
	Due      []float64 // by particle
	Scouting int64
}

// FlemingViotSummary is its part of a summary.
type FlemingViotSummary struct{ Particles int }
