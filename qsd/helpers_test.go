package qsd_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

var methods = []qsd.Method{qsd.Auto, qsd.Blocks, qsd.Counting, qsd.Vanilla, qsd.Projected, qsd.Polyak, qsd.Splitting, qsd.FlemingViot}

func estimate[S any](t testing.TB, c chain.Chain[S], opts qsd.Options, obs ...qsd.Observable[S]) *qsd.Result[S] {
	t.Helper()
	r, err := qsd.Estimate(c, opts, obs...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// near checks an estimate against the truth. Its error is within the given share
// of the truth, so that a wide interval cannot pass, and the truth is within 6
// standard errors, which with 8 replicas fails by chance once in 2,000 times.
func near(t testing.TB, name string, got qsd.Value, want, share float64) {
	t.Helper()
	if !(got.StdErr <= share*math.Abs(want) && math.Abs(got.Mean-want) <= 6*got.StdErr+1e-12*math.Abs(want)) {
		t.Errorf("%s is %.6g ± %.2g, want %.6g with an error under %g of that", name, got.Mean, got.StdErr, want, share)
	}
}

func warned[S any](r *qsd.Result[S], code qsd.Code) bool {
	return slices.ContainsFunc(r.Warnings, func(w qsd.Warning) bool { return w.Code == code })
}

// sameBits compares every exported field of two results.
func sameBits[S any](t testing.TB, got, want *qsd.Result[S]) {
	t.Helper()
	a, b := reflect.ValueOf(*got), reflect.ValueOf(*want)
	for i := range a.NumField() {
		if f := a.Type().Field(i); f.IsExported() && !reflect.DeepEqual(a.Field(i).Interface(), b.Field(i).Interface()) {
			t.Fatalf("%s differs:\n%.300v\n%.300v", f.Name, a.Field(i), b.Field(i))
		}
	}
}

// sound checks what must hold of any result: no NaN, and intervals in order and in range.
func sound[S any](t testing.TB, r *qsd.Result[S]) {
	t.Helper()
	check := func(name string, v qsd.Value, lo, hi float64) {
		t.Helper()
		if !(lo <= v.Lo && v.Lo <= v.Mean && v.Mean <= v.Hi && v.Hi <= hi && v.StdErr >= 0) {
			t.Fatalf("%s is %+v, which is not an interval within %v to %v", name, v, lo, hi)
		}
	}
	if r.Continuous {
		check("the rate", r.AbsorptionRate, 0, math.Inf(1))
		check("the eigenvalue", r.Eigenvalue, math.Inf(-1), 0)
	} else {
		check("the rate", r.AbsorptionRate, 0, 1)
		check("the eigenvalue", r.Eigenvalue, 0, 1)
	}
	check("the lifetime", r.Lifetime, 0, math.Inf(1))
	check("the mean bin", r.MeanBin, 0, math.Inf(1))
	sum := 0.0
	for _, e := range r.Entries {
		check("an entry", e, 0, 1)
		sum += e.Mean
	}
	if r.Entries != nil && math.Abs(sum-1) > 1e-9 {
		t.Fatalf("the distribution sums to %v", sum)
	}
	for name, v := range r.Observables {
		check(name, v, math.Inf(-1), math.Inf(1))
	}
}

func ring(n int, lambda float64) chain.Chain[*contact.State] {
	return truth.Must(contact.Process(truth.Must(contact.Ring(n)), lambda))
}

// funcs is a discrete-time chain on ints, made of a step.
type funcs struct {
	start int
	step  func(s int, r *chain.Rand) (int, bool)
}

func (f funcs) Start(*chain.Rand) int                 { return f.start }
func (f funcs) Step(s int, r *chain.Rand) (int, bool) { return f.step(s, r) }

// timed adds a Rate.
type timed struct {
	funcs
	rate func(s int) float64
}

func (c timed) Rate(s int) float64 { return c.rate(s) }

// sites is the contact process on a ring as a user might write it, in place.
type sites struct {
	n      int
	lambda float64
}

type occupancy struct {
	on    []bool
	count int
}

func (c sites) Start(*chain.Rand) occupancy {
	return occupancy{slices.Repeat([]bool{true}, c.n), c.n}
}
func (c sites) Rate(occupancy) float64 { return float64(c.n) * (1 + c.lambda) }
func (c sites) Bin(s occupancy) int    { return s.count }

func (c sites) Copy(dst, src occupancy) occupancy {
	return occupancy{append(dst.on[:0], src.on...), src.count}
}

func (c sites) Step(s occupancy, r *chain.Rand) (occupancy, bool) {
	x := r.IntN(c.n)
	switch y := (x + c.n - 1 + 2*r.IntN(2)) % c.n; {
	case !s.on[x]:
	case r.Float64()*(1+c.lambda) < 1:
		s.on[x], s.count = false, s.count-1
	case !s.on[y]:
		s.on[y], s.count = true, s.count+1
	}
	return s, s.count > 0
}
