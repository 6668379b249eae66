package spectral

import "gonum.org/v1/gonum/floats"

// wides is a vector of wide numbers with the mantissas side by side, so that
// those of ordinary size can go through vector instructions.
type wides struct {
	m []float64
	e []int32
}

func newWides(n int) wides { return wides{make([]float64, n), make([]int32, n)} }

func (x wides) at(k int32) wide { return wide{x.m[k], x.e[k]} }

func (x wides) set(k int32, a wide) {
	// Pages of exponents that are never written take no memory.
	if x.m[k] = a.m; x.e[k] != a.e {
		x.e[k] = a.e
	}
}

// take returns an entry, whose mantissa may have drifted out of range, and clears it.
func (x wides) take(k int32) wide {
	a := scaled(x.m[k], x.e[k])
	x.m[k], x.e[k] = 0, 0
	return a
}

// triangle holds the sizes of the entries off the diagonal of a triangular factor.
type triangle struct {
	first, column []int32
	wides
}

func newTriangle(lengths []int32) triangle {
	first := make([]int32, len(lengths)+1)
	for i, c := range lengths {
		first[i+1] = first[i] + c
	}
	size := int(first[len(lengths)])
	return triangle{first, make([]int32, size), newWides(size)}
}

// pull returns sum plus row i times x.
func (t *triangle) pull(i int32, x []wide, sum wide) wide {
	for p := t.first[i]; p < t.first[i+1]; p++ {
		sum = sum.plusProduct(t.at(p), x[t.column[p]])
	}
	return sum
}

// push adds row i times x[i] to x.
func (t *triangle) push(i int32, x []wide) {
	for p := t.first[i]; p < t.first[i+1]; p++ {
		j := t.column[p]
		x[j] = x[j].plusProduct(t.at(p), x[i])
	}
}

// factors is the LU factorization of A - shift. Its vectors are in the order of
// elimination. Every stored number is non-negative, and a solve only adds.
type factors struct {
	*plan
	meter        *meter
	lower, upper triangle
	pivot        []wide
	ordinary     []bool // the row of upper has no exponents
	row          wides  // the row being eliminated; zero between rows
}

func newFactors(p *plan, m *meter) *factors {
	n := len(p.order)
	f := &factors{plan: p, meter: m, pivot: make([]wide, n), ordinary: make([]bool, n), row: newWides(n)}
	f.lower, f.upper = p.triangles()
	return f
}

// factor factorizes the matrix that has the chain's moves off its diagonal and
// takes the positive u to v. Each pivot is a sum (Grassmann, Taksar and Heyman;
// Alfa, Xue and Ye), so every entry of the factors has a small relative error.
func (f *factors) factor(u, v []wide) error {
	reduced := make([]wide, len(v))
	_, err := f.eliminate(func(i int32, _ wide) wide {
		reduced[i] = f.lower.pull(i, reduced, v[i])
		return f.upper.pull(i, u, reduced[i]).over(u[i])
	})
	return err
}

// try factorizes A - shift by common Gaussian elimination, and reports whether
// the shift seems to be below the smallest eigenvalue. It subtracts, so it serves
// to make a guess or a check and never an answer.
func (f *factors) try(diagonal []float64, shift float64) (bool, error) {
	return f.eliminate(func(i int32, returning wide) wide {
		return widen(diagonal[f.order[i]] - shift).minus(returning)
	})
}

// eliminate fills in the factors row by row, and stops at a zero pivot. pivot is
// given the weight of the paths that return to i through earlier states.
func (f *factors) eliminate(pivot func(i int32, returning wide) wide) (bool, error) {
	const stride = 256
	n := int32(len(f.order))
	for i := range n {
		if i%stride == 0 {
			if err := f.meter.spend(f.factorCost * float64(min(stride, n-i)) / float64(n)); err != nil {
				return false, err
			}
		}
		ordinary := true
		to, weight := f.sides[0].moves(f.order[i])
		for k, j := range to {
			w := f.row.at(f.place[j]).plus(widen(weight[k]))
			f.row.set(f.place[j], w)
			ordinary = ordinary && w.e == 0
		}
		for p := f.lower.first[i]; p < f.lower.first[i+1]; p++ {
			k := f.lower.column[p]
			share := f.row.take(k).over(f.pivot[k])
			if f.lower.set(p, share); !share.zero() {
				ordinary = ordinary && share.e == 0 && f.ordinary[k]
				f.addRow(k, share, ordinary)
			}
		}
		f.ordinary[i] = true
		for p := f.upper.first[i]; p < f.upper.first[i+1]; p++ {
			w := f.row.take(f.upper.column[p])
			f.upper.set(p, w)
			f.ordinary[i] = f.ordinary[i] && w.e == 0
		}
		if f.pivot[i] = pivot(i, f.row.take(i)); f.pivot[i].zero() {
			return false, nil
		}
	}
	return true, nil
}

// addRow adds a share of row k of the upper triangle to the row in hand.
func (f *factors) addRow(k int32, share wide, ordinary bool) {
	lo, hi := f.upper.first[k], f.upper.first[k+1]
	columns, values, row := f.upper.column[lo:hi], f.upper.m[lo:hi], f.row.m
	if !ordinary {
		for p, j := range columns {
			sum := scaled(row[j], f.row.e[j]).plusProduct(share, f.upper.at(lo+int32(p)))
			row[j], f.row.e[j] = sum.m, sum.e
		}
		return
	}
	// The columns of a separator are consecutive, so a long row has long runs.
	const run = 32
	for len(columns) >= run {
		length := run
		if last := len(columns) - 1; columns[last]-columns[0] == int32(last) {
			length = len(columns)
		}
		for length+run <= len(columns) && columns[length+run-1]-columns[0] == int32(length+run-1) {
			length += run
		}
		if j := int(columns[0]); int(columns[length-1])-j == length-1 {
			floats.AddScaled(row[j:j+length], share.m, values[:length])
		} else {
			scatter(row, share.m, columns[:length], values)
		}
		columns, values = columns[length:], values[length:]
	}
	scatter(row, share.m, columns, values)
}

func scatter(row []float64, share float64, columns []int32, values []float64) {
	values = values[:len(columns)]
	for p, j := range columns {
		row[j] += share * values[p]
	}
}

// side says whether a vector multiplies a matrix from the left or the right.
type side int

const (
	right side = iota
	left
)

// solve replaces x by its product with the inverse of the factorized matrix.
func (f *factors) solve(s side, x []wide) error {
	n := int32(len(x))
	if s == left {
		for i := range n {
			x[i] = x[i].over(f.pivot[i])
			f.upper.push(i, x)
		}
		for i := n - 1; i >= 0; i-- {
			f.lower.push(i, x)
		}
	} else {
		for i := range n {
			x[i] = f.lower.pull(i, x, x[i])
		}
		for i := n - 1; i >= 0; i-- {
			x[i] = f.upper.pull(i, x, x[i]).over(f.pivot[i])
		}
	}
	return f.meter.spend(f.solveCost)
}
