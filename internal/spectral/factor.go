package spectral

import (
	"gonum.org/v1/gonum/floats"

	"github.com/quasistat/quasistat/internal/trace"
)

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

func (x wides) normalize(entries []int32) {
	for _, k := range entries {
		x.set(k, x.take(k))
	}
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

func (t *triangle) row(i int32) (columns []int32, values []float64, exponents []int32) {
	columns = t.column[t.first[i]:t.first[i+1]]
	return columns, t.m[t.first[i]:][:len(columns)], t.e[t.first[i]:][:len(columns)]
}

// pull returns sum plus row i times x.
func (t *triangle) pull(i int32, x []wide, sum wide) wide {
	columns, values, exponents := t.row(i)
	plain, unusual := 0.0, int32(0)
	for p, j := range columns {
		plain, unusual = plain+values[p]*x[j].m, unusual|exponents[p]|x[j].e
	}
	if unusual == 0 {
		return sum.plus(widen(plain))
	}
	for p := t.first[i]; p < t.first[i+1]; p++ {
		sum = sum.plusProduct(t.at(p), x[t.column[p]])
	}
	return sum
}

// push adds row i times x[i] to x.
func (t *triangle) push(i int32, x []wide) {
	columns, values, exponents := t.row(i)
	by := x[i]
	for p, j := range columns {
		// This is plusProduct, which is too long to be inlined.
		if to := &x[j]; to.e != by.e+exponents[p] || to.m == 0 || to.m >= 0x1p255 || values[p]*by.m >= 0x1p255 {
			*to = to.plusProduct(wide{values[p], exponents[p]}, by)
		} else {
			to.m += values[p] * by.m
		}
	}
}

// factors is the LU factorization of A - shift. Its vectors are in the order of
// elimination. Every stored number is non-negative, and a solve only adds.
type factors struct {
	*plan
	graph        *Graph // in the order of elimination
	meter        *meter
	lower, upper triangle
	pivot        []wide
	totals       []float64 // the diagonal of A, once it is needed
	ordinary     []bool    // the row of upper has no exponents
	scratch      []wide
	row          wides // the row being eliminated; zero between rows
}

func newFactors(p *plan, m *meter) *factors {
	n := len(p.order)
	f := &factors{
		plan: p, meter: m, pivot: make([]wide, n), scratch: make([]wide, n),
		ordinary: make([]bool, n), row: newWides(n),
	}
	f.graph = p.sides[right].renumbered(p.order, p.place)
	f.lower, f.upper = p.triangles()
	return f
}

// factor factorizes the matrix that has the chain's moves off its diagonal and
// takes the positive u to v. Each pivot is a sum (Grassmann, Taksar and Heyman;
// Alfa, Xue and Ye), so every entry of the factors has a small relative error.
func (f *factors) factor(u, v []wide) error {
	reduced := f.scratch
	_, err := f.eliminate(func(i int32, _ wide) wide {
		reduced[i] = f.lower.pull(i, reduced, v[i])
		return f.upper.pull(i, u, reduced[i]).over(u[i])
	})
	return err
}

// try factorizes A - shift by common Gaussian elimination, and reports whether
// the shift seems to be below the smallest eigenvalue. It subtracts, so it serves
// to make a guess or a check and never an answer.
func (f *factors) try(shift float64) (bool, error) {
	diagonal := f.diagonal()
	return f.eliminate(func(i int32, returning wide) wide {
		return widen(diagonal[i] - shift).minus(returning)
	})
}

func (f *factors) diagonal() []float64 {
	if f.totals == nil {
		f.totals = f.graph.diagonal()
	}
	return f.totals
}

// eliminate fills in the factors row by row, and stops at a zero pivot. pivot is
// given the weight of the paths that return to i through earlier states.
func (f *factors) eliminate(pivot func(i int32, returning wide) wide) (bool, error) {
	const stride = 256
	n := int32(len(f.order))
	for i := range n {
		if i%stride == 0 {
			trace.Stage(f.meter.ctx, "factorizing", float64(i)/float64(n))
			if err := f.meter.spend(f.factorCost * float64(min(stride, n-i)) / float64(n)); err != nil {
				return false, err
			}
		}
		ordinary := true
		to, weight := f.graph.moves(i)
		for k, j := range to {
			w := f.row.at(j).plus(widen(weight[k]))
			f.row.set(j, w)
			ordinary = ordinary && w.e == 0
		}
		for p := f.lower.first[i]; p < f.lower.first[i+1]; p++ {
			k := f.lower.column[p]
			share := f.row.take(k).over(f.pivot[k])
			if f.lower.set(p, share); !share.zero() {
				if ordinary && (share.e != 0 || !f.ordinary[k]) {
					ordinary = false
					f.row.normalize(f.lower.column[p:f.lower.first[i+1]])
					f.row.normalize(f.upper.column[f.upper.first[i]:f.upper.first[i+1]])
					f.row.set(i, f.row.take(i))
				}
				if ordinary {
					f.addRow(k, share.m)
				} else {
					f.addWideRow(k, share)
				}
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

// addWideRow adds a share of row k of the upper triangle to the row in hand,
// whose mantissas must be zero or at least 2^-256.
func (f *factors) addWideRow(k int32, share wide) {
	lo, hi := f.upper.first[k], f.upper.first[k+1]
	columns, values, exponents := f.upper.column[lo:hi], f.upper.m[lo:hi], f.upper.e[lo:hi]
	row, rowExponents := f.row.m, f.row.e[:len(f.row.m)]
	for p, j := range columns {
		term, e := share.m*values[p], share.e+exponents[p]
		switch above := rowExponents[j] - e; {
		case row[j] == 0 || above < 0:
			f.row.set(j, scaled(row[j], rowExponents[j]).plus(scaled(term, e)))
		case above == 0:
			row[j] += term
		case above == 1 && term > 0x1p190: // a smaller term is lost in rounding
			row[j] += term * 0x1p-512
		}
	}
}

// addRow is addWideRow where no number has an exponent.
func (f *factors) addRow(k int32, share float64) {
	lo, hi := f.upper.first[k], f.upper.first[k+1]
	columns, values, row := f.upper.column[lo:hi], f.upper.m[lo:hi], f.row.m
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
			floats.AddScaled(row[j:j+length], share, values[:length])
		} else {
			scatter(row, share, columns[:length], values)
		}
		columns, values = columns[length:], values[length:]
	}
	scatter(row, share, columns, values)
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
