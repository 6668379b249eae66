package counting

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

const death = firstExit

// judged pools eight replicas with the given moves from each state. State i is bin i, and the start is 0.
// Every state has the rate 1. If missed is positive, state 0 has a stated hazard of 0.1 and lists an unseen move of that weight.
func judged(missed float64, moves func(replica int64) [][]move) (*infer.Pool, infer.Verdict) {
	var replicas []record.Summary
	for r := range int64(8) {
		s, own := record.Summary{Index: int(r), Mass: 1}, stored.CountingSummary{Counts: stored.Counts{First: []int32{0}}}
		c := &own.Counts
		for i, row := range moves(r) {
			for _, m := range row {
				c.To, c.Count, s.Steps = append(c.To, m.to), append(c.Count, m.count), s.Steps+m.count
			}
			c.First, c.Start = append(c.First, int32(len(c.To))), append(c.Start, 0)
			own.Keys, own.Bins = append(own.Keys, []byte{byte(i)}), append(own.Bins, int32(i))
			own.Rate, own.Hazard = append(own.Rate, 1), append(own.Hazard, 0)
		}
		if c.Start[0] = 1; missed > 0 {
			own.Hazard[0], own.Missed = 0.1, []stored.MissedMove{{Key: []byte("far"), Weight: missed}}
		}
		s.Occupation.Add(0, 1)
		s.Own = stored.Pack(own)
		replicas = append(replicas, s)
	}
	p := infer.NewPool(record.Design{Replicas: 8, Binned: true, Continuous: true, Hazard: missed > 0, Listed: missed > 0}, replicas, false)
	return p, Judge(p)
}

// single is one state with 10,000 steps a replica, of which some die and some pass the cap on states.
func single(deaths func(replica int64) int64, lost int64) func(int64) [][]move {
	return func(r int64) [][]move {
		row := []move{{0, 10_000 - deaths(r) - lost}, {death, deaths(r)}, {beyond, lost}}
		return [][]move{slices.DeleteFunc(row, func(m move) bool { return m.count == 0 })}
	}
}

func always(n int64) func(int64) int64 { return func(int64) int64 { return n } }

// firstHas gives the first replica one count and the rest another.
func firstHas(first, rest int64) func(int64) int64 {
	return func(r int64) int64 { return rest + (first-rest)*(1-min(r, 1)) }
}

func agree(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got/want-1) < 1e-5) {
		t.Errorf("%s is %.8g, want %.8g", name, got, want)
	}
}

func TestEachTermOfTheErrorOfTheRate(t *testing.T) {
	for name, c := range map[string]struct {
		moves               func(int64) [][]move
		missed, rate, share float64
	}{
		// Leaving a replica out changes the rate by a seventieth, up or down.
		"chance and bias": {single(func(r int64) int64 { return 900 + 200*(r%2) }, 0), 0,
			0.1 * math.Pow(1-1.0/4900, -3.5), math.Sqrt(7) * math.Atanh(1.0/70)},
		"eight deaths, one in each replica": {single(always(1), 0), 0, 1e-4, 1 / math.Sqrt(8)},
		"deaths in one replica only":        {single(firstHas(80, 0), 0), 0, 1e-3, 1},
		"the solver's tolerance":            {single(always(1000), 0), 0, 0.1, toleranceShare / 80_000},
		"the frontier":                      {single(always(1000), 10), 0, 0.1, math.Hypot(10.0/1010, 10.0/9990)},
		"a listed move":                     {single(always(1000), 0), 0.002, 0.1, 0.02},
	} {
		_, v := judged(c.missed, c.moves)
		agree(t, name+": the rate", v.Rate.Mean, c.rate)
		agree(t, name+": its relative error", v.Rate.StdErr/v.Rate.Mean, c.share)
	}
}

// A queue's far states never cease to matter, so its error is what moving the frontier in by 30% changes.
func TestErrorOfCuttingOffAQueue(t *testing.T) {
	_, v := judged(0, func(int64) [][]move {
		rows := [][]move{{{death, 800}, {1, 200}}}
		for i := range int32(199) {
			rows = append(rows, []move{{i, 800}, {i + 2, 200}})
		}
		return append(rows, nil)
	})
	rate := func(states float64) float64 { return 1 - 0.8*math.Cos(math.Pi/(states+1)) }
	agree(t, "the rate", v.Rate.Mean, rate(200))
	agree(t, "the rate with its error", v.Rate.Mean+v.Rate.StdErr, rate(140))
}

func TestEachTermOfTheErrorOfAMean(t *testing.T) {
	// Both states have 1,000 steps and 100 deaths. The first goes to the second so often, and that comes back 100 times.
	pair := func(up func(int64) int64, lost int64) float64 {
		p, _ := judged(0, func(r int64) [][]move {
			return [][]move{{{0, 900 - up(r)}, {1, up(r)}, {death, 100}}, {{0, 100}, {1, 800 - lost}, {death, 100}, {beyond, lost}}}
		})
		return p.MeanBin().StdErr
	}
	mean := func(up float64) float64 { return up / (up + 100) }
	agree(t, "the solver's tolerance", pair(always(100), 0), 0.5*toleranceShare*2/16_000)

	high, low := mean(200+100.0/7), mean(200-100.0/7)
	agree(t, "chance and bias", pair(func(r int64) int64 { return 100 + 200*(r%2) }, 0),
		math.Hypot(math.Sqrt(7)*(high-low)/2, 7*((high+low)/2-mean(200))))

	// The mean is x where up·(1-x) - down·x = extra·x·(1-x), if the second state ends the chain sooner by extra.
	balance := func(up, down, extra float64) float64 {
		b := up + down + extra
		return (b - math.Sqrt(b*b-4*extra*up)) / (2 * extra)
	}
	agree(t, "the frontier", pair(always(100), 20), balance(100, 100/0.98, 100/0.98-100)-balance(100, 100, 20))
}

func TestChecksOfMadeUpCounts(t *testing.T) {
	// A rare move from state 0 leads to a line of 20 states, and then to the frontier. back of 100 steps return.
	line := func(back int64) func(int64) [][]move {
		return func(int64) [][]move {
			rows := [][]move{{{0, 989_990}, {death, 10_000}, {1, 10}}}
			for i := range int32(20) {
				rows = append(rows, []move{{i + 2, 100 - back}, {0, back}})
			}
			return append(rows, nil)
		}
	}
	for name, c := range map[string]struct {
		moves func(int64) [][]move
		says  string
	}{
		"a large bias":                    {single(firstHas(1000, 10), 0), "too few steps each"},
		"a small bias":                    {single(firstHas(30, 10), 0), ""},
		"much lost at the frontier":       {single(always(1000), 30), "leaves the"},
		"little lost at the frontier":     {single(always(1000), 10), ""},
		"a rare way out, and no way back": {line(0), "leaves the"},
		"a rare way out, drawn back":      {line(50), ""},
	} {
		_, v := judged(0, c.moves)
		if len(v.Warnings) != min(len(c.says), 1) || c.says != "" && !strings.Contains(v.Warnings[0].Message, c.says) {
			t.Errorf("%s: the warnings are %v, want %q", name, v.Warnings, c.says)
		}
	}
}
