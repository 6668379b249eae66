// Package project finds the nearest probability vector to a given point.
package project

import (
	"errors"
	"fmt"
	"math"
)

// Simplex replaces x by the nearest point, in Euclidean distance, whose entries
// are not negative and sum to 1. It does not allocate. If x is empty or holds a
// NaN or an infinity, it returns an error and leaves x as it is.
//
// The answer is max(x[i]-θ, 0) for one threshold θ, found by Michelot's method
// (1986): a few passes that each drop the entries below the last threshold.
// Sorting would need a second slice.
func Simplex(x []float64) error {
	if len(x) == 0 {
		return errors.New("project: the vector is empty")
	}
	top := math.Inf(-1)
	for i, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("project: entry %d is %v", i, v)
		}
		top = max(top, v)
	}

	// Entries are measured from the largest, so that a large offset costs no
	// digits. No entry of the answer is over 1, so θ is at least -1.
	theta := -1.0
	for {
		sum, kept := 0.0, 0
		for _, v := range x {
			if v-top > theta {
				sum += v - top
				kept++
			}
		}
		next := (sum - 1) / float64(kept)
		if next <= theta {
			break
		}
		theta = next
	}
	for i, v := range x {
		x[i] = max(v-top-theta, 0)
	}
	return nil
}
