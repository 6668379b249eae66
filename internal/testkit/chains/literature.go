package chains

import (
	_ "embed"
	"encoding/json"
	"math"

	"github.com/quasistat/quasistat/chain"
	"gonum.org/v1/gonum/stat/distuv"
)

// The models here are from the literature. Each is written as a scientist would,
// with only Start, Step, Rate and Bin.

//go:embed testdata/models.json
var answers []byte

// Answer returns the absorption rate and the mean bin of a model, from closed
// forms and SciPy. It panics on a name that it does not know.
func Answer(name string) (rate, mean float64) {
	var all map[string]struct{ Rate, Mean float64 }
	if err := json.Unmarshal(answers, &all); err != nil || all[name].Rate == 0 {
		panic("no model is named " + name)
	}
	return all[name].Rate, all[name].Mean
}

// Population returns a model with one count: linear-bd, mm1, schlogl, schlogl-low,
// catastrophe-long, wipeout-long, wf-balanced-long or ricker-long.
func Population(name string) chain.Chain[int] {
	schlogl := func(n float64) (up, down float64) { return 0.015*n*(n-1) + 200, 1e-4*n*(n-1)*(n-2)/6 + 3.5*n }
	logistic := func(k float64) func(float64) (up, down float64) {
		return func(n float64) (up, down float64) { return 2 * n, n * (1 + n/k) }
	}
	switch name {
	case "linear-bd":
		return population{start: 1, rates: func(n float64) (up, down float64) { return 0.9 * n, n }}
	case "mm1":
		return population{start: 1, rates: func(float64) (up, down float64) { return 0.5, 1 }}
	case "schlogl":
		return population{start: 250, floor: 50, rates: schlogl}
	case "schlogl-low":
		return population{start: 82, floor: 50, rates: schlogl}
	case "catastrophe-long":
		return population{start: 150, rates: logistic(150), disaster: 0.01, spared: 0.5}
	case "wipeout-long":
		return population{start: 100, rates: logistic(100), disaster: 1e-8}
	case "wf-balanced-long":
		return wrightFisher{}
	case "ricker-long":
		return ricker{}
	}
	panic("no population is named " + name)
}

// population is a birth-death chain that is absorbed at its floor. Each
// individual is spared by a disaster with some probability.
type population struct {
	start, floor     int
	rates            func(n float64) (up, down float64)
	disaster, spared float64
}

func (p population) Start(*chain.Rand) int { return p.start }

func (p population) Rate(n int) float64 {
	up, down := p.rates(float64(n))
	return up + down + p.disaster
}

func (p population) Step(n int, r *chain.Rand) (int, bool) {
	up, down := p.rates(float64(n))
	switch u := r.Float64() * (up + down + p.disaster); {
	case u < up:
		n++
	case u < up+down:
		n--
	case p.spared == 0:
		n = 0
	default:
		n = int(distuv.Binomial{N: float64(n), P: p.spared, Src: r}.Rand())
	}
	return n, n > p.floor
}

// StatedWipeout returns wipeout-long with an Absorption method.
func StatedWipeout() chain.Chain[int] { return statedWipeout{Population("wipeout-long").(population)} }

type statedWipeout struct{ population }

func (p statedWipeout) Absorption(n int) float64 {
	if _, down := p.rates(1); n == 1 {
		return p.disaster + down
	}
	return p.disaster
}

// wrightFisher is 100 genes under balancing selection.
type wrightFisher struct{}

func (wrightFisher) Start(*chain.Rand) int { return 50 }

func (wrightFisher) Step(n int, r *chain.Rand) (int, bool) {
	x := float64(n) / 100
	n = int(distuv.Binomial{N: 100, P: x * (2 - x) / (1 + 2*x*(1-x)), Src: r}.Rand())
	return n, n > 0 && n < 100
}

type ricker struct{}

func (ricker) Start(*chain.Rand) int { return 40 }

func (ricker) Step(n int, r *chain.Rand) (int, bool) {
	n = int(distuv.Poisson{Lambda: float64(n) * math.Exp(1.5*(1-float64(n)/40)), Src: r}.Rand())
	return n, n > 0
}

// Pair returns a model with two counts: sir, sir-long, lotka-mid or lotka-long.
func Pair(name string) chain.Chain[[2]int] {
	switch name {
	case "sir":
		return sir{[2]int{100, 20}, 500, 5, 20}
	case "sir-long":
		return sir{[2]int{233, 93}, 700, 3, 5}
	case "lotka-mid":
		return lotka{[2]int{76, 69}, [2]float64{100, 90}}
	case "lotka-long":
		return lotka{[2]int{115, 115}, [2]float64{150, 150}}
	}
	panic("no pair is named " + name)
}

// sir is an epidemic with births and deaths, on the susceptible and the infected.
type sir struct {
	start    [2]int
	n, r0, a float64
}

func (m sir) Start(*chain.Rand) [2]int { return m.start }
func (sir) Bin(s [2]int) int           { return s[1] }

func (m sir) rates(s [2]int) (birth, death, infection, recovery float64) {
	susceptible, infected := float64(s[0]), float64(s[1])
	return m.n, susceptible, m.r0 * m.a * susceptible * infected / m.n, m.a * infected
}

func (m sir) Rate(s [2]int) float64 {
	birth, death, infection, recovery := m.rates(s)
	return birth + death + infection + recovery
}

func (m sir) Step(s [2]int, r *chain.Rand) ([2]int, bool) {
	birth, death, infection, recovery := m.rates(s)
	switch u := r.Float64() * (birth + death + infection + recovery); {
	case u < birth:
		s[0]++
	case u < birth+death:
		s[0]--
	case u < birth+death+infection:
		s[0], s[1] = s[0]-1, s[1]+1
	default:
		s[1]--
	}
	return s, s[1] > 0
}

// lotka is two competing species. It is absorbed when either dies out.
type lotka struct {
	start    [2]int
	capacity [2]float64
}

func (m lotka) Start(*chain.Rand) [2]int { return m.start }
func (lotka) Bin(s [2]int) int           { return s[0] }

func (m lotka) rates(s [2]int) (up0, up1, down0, down1 float64) {
	x, y := float64(s[0]), float64(s[1])
	return 2 * x, 2 * y, x * (1 + (x+0.3*y)/m.capacity[0]), y * (1 + (y+0.3*x)/m.capacity[1])
}

func (m lotka) Rate(s [2]int) float64 {
	up0, up1, down0, down1 := m.rates(s)
	return up0 + up1 + down0 + down1
}

func (m lotka) Step(s [2]int, r *chain.Rand) ([2]int, bool) {
	up0, up1, down0, down1 := m.rates(s)
	switch u := r.Float64() * (up0 + up1 + down0 + down1); {
	case u < up0:
		s[0]++
	case u < up0+up1:
		s[1]++
	case u < up0+up1+down0:
		s[0]--
	default:
		s[1]--
	}
	return s, s[0] > 0 && s[1] > 0
}
