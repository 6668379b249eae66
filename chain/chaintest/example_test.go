package chaintest_test

import (
	"fmt"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
)

// patches is two populations, one of which gains or loses a member at each step.
type patches struct{}

func (patches) Start(*chain.Rand) []int { return []int{5, 5} }

func (patches) Step(s []int, r *chain.Rand) ([]int, bool) {
	s[r.IntN(2)] += 2*r.IntN(2) - 1
	return s, s[0] > 0 && s[1] > 0
}

// Copy is wrong: it should be append(dst[:0], src...).
func (patches) Copy(dst, src []int) []int { return src }

func ExampleCheck() {
	fmt.Println(chaintest.Check(patches{}))
	// Output:
	// chain method Copy: steps from a copy of state [5 5] changed the original; copy every slice, map and pointer that Step changes
}
