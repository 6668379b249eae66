package stored

import "github.com/quasistat/quasistat/qsd/internal/record"

// Ledger is the stored form of a [record.Ledger].
type Ledger struct {
	Steps            int64
	Time             float64
	Restarts         int64
	Anchor, EpochEnd int64
	Epochs           []epoch
	Segments         []segment
	Law              []float64
	Open             openSegment
}

type epoch struct {
	Start  int64
	Totals totals
	Held   histogram
}

type histogram struct {
	First int
	Time  []float64
}

type totals struct {
	Time, Deaths, Risk float64
	Absorptions        int64
	Gauges             []gauge
	Exits              []exit // version 2
}

type exit struct {
	Label  string
	Weight float64
}

type gauge struct {
	Weight   float64
	Sum      []float64
	Min, Max float64
}

type segment struct {
	End            int64
	Time           float64
	Restarts       int64
	Gain           float64
	Before, During []float64
}

type openSegment struct {
	Totals    totals
	Restarts  int64
	BinTime   float64
	ScoreTime [2]float64
}

// Tail is the stored form of a [record.Tail].
type Tail struct {
	Count  int
	Excess float64
}

// FromLedger returns the stored form of l, which shares its slices of numbers.
func FromLedger(l record.Ledger) Ledger {
	return Ledger{
		Steps: l.Steps, Time: l.Time, Restarts: l.Restarts, Anchor: l.Anchor, EpochEnd: l.EpochEnd, Law: l.Law,
		Epochs: Each(l.Epochs, func(e record.Epoch) epoch {
			return epoch{e.Start, fromTotals(e.Totals), histogram(e.Occupation)}
		}),
		Segments: fromSegments(l.Segments),
		Open:     openSegment{fromTotals(l.Open.Totals), l.Open.Restarts, l.Open.BinTime, l.Open.ScoreTime},
	}
}

// Live undoes FromLedger.
func (l Ledger) Live() record.Ledger {
	return record.Ledger{
		Steps: l.Steps, Time: l.Time, Restarts: l.Restarts, Anchor: l.Anchor, EpochEnd: l.EpochEnd, Law: l.Law,
		Epochs: Each(l.Epochs, func(e epoch) record.Epoch {
			return record.Epoch{Start: e.Start, Totals: e.Totals.live(), Occupation: record.Histogram(e.Held)}
		}),
		Segments: liveSegments(l.Segments),
		Open: record.OpenSegment{
			Totals: l.Open.Totals.live(), Restarts: l.Open.Restarts, BinTime: l.Open.BinTime, ScoreTime: l.Open.ScoreTime,
		},
	}
}

func fromTotals(t record.Totals) totals {
	return totals{
		Time: t.Time, Deaths: t.Deaths, Risk: t.Risk, Absorptions: t.Absorptions, Exits: fromExits(t.Exits),
		Gauges: Each(t.Gauges, func(g record.Gauge) gauge { return gauge(g) }),
	}
}

func (t totals) live() record.Totals {
	return record.Totals{
		Time: t.Time, Deaths: t.Deaths, Risk: t.Risk, Absorptions: t.Absorptions, Exits: liveExits(t.Exits),
		Gauges: Each(t.Gauges, func(g gauge) record.Gauge { return record.Gauge(g) }),
	}
}

func fromExits(x record.Exits) []exit { return Each(x, func(e record.Exit) exit { return exit(e) }) }

func liveExits(x []exit) record.Exits {
	return Each(x, func(e exit) record.Exit { return record.Exit(e) })
}

func fromSegments(list []record.Segment) []segment {
	return Each(list, func(s record.Segment) segment { return segment(s) })
}

func liveSegments(list []segment) []record.Segment {
	return Each(list, func(s segment) record.Segment { return record.Segment(s) })
}

// Each converts every element of a list. An empty list gives nil, as decoding does.
func Each[A, B any](list []A, convert func(A) B) (converted []B) {
	for _, a := range list {
		converted = append(converted, convert(a))
	}
	return converted
}
