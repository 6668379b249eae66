package qsd

// Observable is a quantity to average under the QSD. It has Func, or Vector and
// Len, or Bin and Len. They are called from several goroutines, and must neither
// change the state nor keep it.
type Observable[S any] struct {
	// Name is its key in [Result.Observables] or [Result.Vectors].
	Name string

	// Func returns the value at a state.
	Func func(s S) float64

	// Vector writes Len values into out, which starts as zeros.
	Vector func(s S, out []float64)
	Len    int

	// Every is the mean number of steps between evaluations. The default is
	// every step, which also turns off a chain's fast path. Where bins are whole
	// states it does not matter: the observable is evaluated at the end, by bin.
	Every int

	// Coordinate makes [Splitting] spread its walkers over the integer part of
	// Func, in place of the bins. It must be from 0 to chain.MaxBin, and should
	// change by about 1 at a time on the way to absorption. One that stays below
	// 64, as a density does, is cut into finer levels.
	Coordinate bool

	// Bin makes a histogram: it returns the bar that a state counts toward, and
	// [Result.Vectors] has the probability of each from 0 to Len-1. A state outside
	// that range counts toward none. For the joint law of two counts i and j, where j
	// is below n, return i*n + j.
	Bin func(s S) int
}

// These limits keep a vector within half a gigabyte, and twice Every within an int.
const maxVectorLen, maxEvery = 1 << 26, 1 << 29

func checkObservables[S any](observables []Observable[S]) error {
	named, coordinates := make(map[string]bool), 0
	for i, o := range observables {
		if o.Coordinate {
			coordinates++
		}
		switch {
		case o.Name == "" || named[o.Name]:
			return badOption("Observable", "number %d has the name %q; each needs a name of its own", i, o.Name)
		case o.Func != nil && o.Vector != nil || (o.Func != nil || o.Vector != nil) == (o.Bin != nil):
			return badOption("Observable", "%q must have one of Func and Vector, or else Bin", o.Name)
		case (o.Func == nil) != (o.Len > 0) || o.Len < 0 || o.Len > maxVectorLen:
			return badOption("Observable", "%q has Len %d; a Vector or a Bin needs one from 1 to %d, and a Func none", o.Name, o.Len, maxVectorLen)
		case o.Every < 0 || o.Every > maxEvery:
			return badOption("Observable", "%q has Every %d; it must be from 0 to 2^29", o.Name, o.Every)
		case o.Coordinate && (o.Func == nil || coordinates > 1):
			return badOption("Observable", "%q cannot be the Coordinate: there is at most one, and it has a Func", o.Name)
		}
		named[o.Name] = true
	}
	return nil
}
