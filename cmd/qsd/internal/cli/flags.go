package cli

import (
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
)

// settings is the command line.
type settings struct {
	verb, model string
	files       []string // the matrix, or the shards
	flags       *pflag.FlagSet
	sections    []section

	epsilon, rho, capacity, lambda span
	graph                          graphSpec
	swept                          string // the parameter that has several values
	start                          string

	matrixOptions    chainfile.MatrixOptions
	graphOptions     chainfile.GraphOptions
	header, encoding string

	options    qsd.Options
	schedule   sa.Power
	coordinate string
	deadline   time.Duration

	json, log, perNode, partial bool
	csv, nodeCSV, plot, out     string

	seeds  int
	format string
}

// A scope is a condition under which a flag is used.
type scope struct {
	holds func(s *settings) bool
	name  string // completes "it is only for"
}

func verbs(names ...string) scope {
	return scope{func(s *settings) bool { return slices.Contains(names, s.verb) }, "qsd " + oneOf(names)}
}

func models(names ...string) scope {
	return scope{func(s *settings) bool { return slices.Contains(names, s.model) }, "the " + oneOf(names) + " model"}
}

func methods(names ...string) scope {
	return scope{func(s *settings) bool { return slices.Contains(names, string(s.options.Method)) }, "--method " + oneOf(names)}
}

func with(flag string) scope {
	return scope{func(s *settings) bool { return s.flags.Changed(flag) }, "use with --" + flag}
}

// flag is a flag: where its value goes, its help, and where it is used.
// The word in backquotes in its help names its value.
type flag struct {
	name   string
	value  pflag.Value // nil for a switch
	on     *bool
	help   string
	scopes []scope
}

func option(name string, value pflag.Value, help string, scopes ...scope) flag {
	return flag{name: name, value: value, help: help, scopes: scopes}
}

func toggle(name string, on *bool, help string, scopes ...scope) flag {
	return flag{name: name, on: on, help: help, scopes: scopes}
}

// section is a group of flags in the help.
type section struct {
	title string
	flags []flag
}

// define lists every flag.
func (s *settings) define() []section {
	var (
		o         = &s.options
		estimate  = verbs("estimate")
		simulate  = verbs("estimate", "paper")
		solve     = verbs("estimate", "exact")
		answer    = verbs("estimate", "exact", "merge")
		matrix    = models("matrix")
		onGraph   = models("contact", "sis")
		scheduled = methods("projected", "polyak")
		graphFile = scope{func(s *settings) bool { return s.graph.file != "" }, "a --graph that is a file"}
		anyFile   = scope{func(s *settings) bool { return s.input() != "" }, "a matrix or a --graph that is a file"}
		oneRun    = scope{func(s *settings) bool { return s.swept == "" }, "a single run, not a sweep"}
		hasNodes  = scope{func(s *settings) bool { return s.verb == "merge" || onGraph.holds(s) }, onGraph.name}
		writesOut = scope{func(s *settings) bool { return s.verb == "paper" || s.flags.Changed("shard") },
			"use with --shard, or for qsd paper; results go to --csv or --plot"}
		counted = scope{func(s *settings) bool { return !onGraph.holds(s) || s.byCount() },
			"loopy, queue, matrix, and complete:N without per-node output; on other graphs all nodes start active"}
	)
	return []section{
		{"Model", []flag{
			option("epsilon", into(&s.epsilon, parseSpan), "`X` loopy: probability of absorption (0.98)", solve, models("loopy")),
			option("rho", into(&s.rho, parseSpan), "`X` queue: load (1.25)", solve, models("queue")),
			option("capacity", into(&s.capacity, parseCapacity), "`N` queue: largest length, or inf (100)", solve, models("queue")),
			option("graph", into(&s.graph, parseGraph), "`G` contact, sis: the graph (complete:100)", solve, onGraph),
			option("lambda", into(&s.lambda, parseSpan), "`X` infection rate (contact 1.5, sis 0.12)", solve, onGraph),
			option("start", into(&s.start, parseText), "`STATE` first state: a label, a row from 0, or a count", solve, counted),
		}},
		{"Reading a file (only needed where it leaves doubt)", []flag{
			option("kind", into(&s.matrixOptions.Kind, choice[string]("probabilities", "percentages", "rates")),
				"`K` matrix: probabilities, percentages or rates", solve, matrix),
			option("by", into(&s.matrixOptions.By, choice[string]("rows", "columns")),
				"`rows|columns` matrix: which hold the moves from a state", solve, matrix),
			toggle("block", &s.matrixOptions.Block, "matrix: what a state lacks of its sum is absorption", solve, matrix),
			option("absorbing", into(&s.matrixOptions.Absorbing, func(text string) ([]string, error) {
				more, err := parseList(text)
				return append(s.matrixOptions.Absorbing, more...), err
			}), "`A,B` matrix: states to count as absorbing", solve, matrix),
			option("columns", into(&s.graphOptions.Columns, parseList), "`I,J[,W]` graph: columns of the ends and the weight", solve, graphFile),
			toggle("directed", &s.graphOptions.Directed, "graph: edges run one way", solve, graphFile),
			toggle("undirected", &s.graphOptions.Undirected, "graph: edges run both ways", solve, graphFile),
			option("header", into(&s.header, choice[string]("yes", "no")), "`yes|no` whether there is a header line", solve, anyFile),
			option("encoding", into(&s.encoding, parseText), "`NAME` of the text, such as windows-1251", solve, anyFile),
		}},
		{"Simulation", []flag{
			option("steps", into(&o.Steps, parseCount), "`N` budget over all replicas (1e8; 1e10 with --tolerance)", simulate),
			option("tolerance", into(&o.Tolerance, parseTolerance), "`X` stop at this relative precision, such as 0.01", estimate),
			option("tolerance-on", into(&o.ToleranceOn, parseQuantities),
				"`Q,Q` of lifetime, mean, distribution (lifetime,mean)", estimate, with("tolerance")),
			option("deadline", into(&s.deadline, parseDuration), "`T` stop after this time, such as 30s or 2h", solve),
			option("seed", into(&o.Seed, parseSeed), "`N` selects the random streams (0)", simulate),
			option("replicas", into(&o.Replicas, parseCount), "`N` independent runs that share the budget (8)", estimate),
			option("workers", into(&o.Workers, parseCount), "`N` threads; never changes the result (all cores)", simulate),
			option("method", into(&o.Method, choice[qsd.Method]("auto", "vanilla", "projected", "polyak", "splitting")),
				"`M` auto, vanilla, projected, polyak or splitting (auto)", estimate),
			option("doeblin", into(&o.Doeblin, parseNumber), "`X` added absorption: probability per step, or rate", estimate),
			option("step-exponent", into(&s.schedule.Exponent, parseNumber), "`A` projected, polyak: step n is C n^-A (0.7)", estimate, scheduled),
			option("step-scale", into(&s.schedule.Scale, parseNumber), "`C` projected, polyak: the factor C (1)", estimate, scheduled),
			toggle("raw-steps", &o.RawSteps, "projected, polyak: do not divide by the mean tour", estimate, scheduled),
			option("coordinate", into(&s.coordinate, choice[string]("count", "spread")),
				"`C` splitting on a graph: by count or spread (count)", estimate, onGraph, methods("splitting")),
			option("memory", into(&o.Memory, parseSize), "`SIZE` cap on a replica's stored states (16M)", estimate),
			toggle("lanes", &o.Lanes, "64 walkers at once, for long runs on lattices", estimate, onGraph, methods("auto")),
		}},
		{"Long runs", []flag{
			option("checkpoint", into(&o.Checkpoint, parseText), "`FILE` save the run there, and resume from it", estimate, oneRun),
			option("checkpoint-every", into(&o.CheckpointEvery, parseDuration),
				"`T` time between saves (grows from 1s to 1m)", estimate, with("checkpoint")),
			option("shard", into(&o.Shard, parseShard), "`I/N` run only part I of N, counted from 0", estimate, oneRun, with("out")),
			option("out", into(&s.out, parseText), "`PATH` the shard's file; paper: the folder (qsd-paper)", simulate, writesOut),
			toggle("partial", &s.partial, "merge: answer though shards are missing", verbs("merge")),
		}},
		{"Output", []flag{
			toggle("json", &s.json, "print one JSON object in place of the summary"),
			option("csv", into(&s.csv, parseText), "`FILE` write the distribution, or a sweep's rows; - prints it", answer),
			option("plot", into(&s.plot, parsePlot), "`FILE` draw it, as .png, .svg or .pdf", answer),
			toggle("log", &s.log, "put the plot on a log scale", answer, with("plot")),
			toggle("per-node", &s.perNode, "find each node's probability of being active", solve, onGraph, oneRun),
			option("node-csv", into(&s.nodeCSV, parseText), "`FILE` write those; implies --per-node", answer, hasNodes, oneRun),
		}},
		{"qsd paper (also --steps of each run, 1e7; --seed, --workers, --out, --json)", []flag{
			option("seeds", into(&s.seeds, parseCount), "`N` runs to average (4)", verbs("paper")),
			option("format", into(&s.format, choice[string](figure.Formats()...)), "`F` of the figures: png, svg or pdf (png)", verbs("paper")),
		}},
	}
}
