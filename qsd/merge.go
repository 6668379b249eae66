package qsd

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/quasistat/quasistat/internal/phrase"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// MergeOptions configures [Merge]. The zero value works.
type MergeOptions struct {
	// Partial gives an answer, with a warning, when some shards are missing.
	Partial bool
}

// MissingError reports the shards that a merge was not given.
type MissingError struct {
	Missing []int // the Index of each
	Count   int   // of the shards in the whole run
}

func (e *MissingError) Error() string {
	return fmt.Sprintf("missing %s of the %d", phrase.List("shard", e.Missing), e.Count)
}

// Merge reads the files of a run's shards, in any order, and returns the result
// that one process running all the replicas would have, bit for bit. S is the
// chain's state type, or struct{} to leave out [Result.Samples].
//
// A shard that is damaged, repeated, from another run or with states of another
// type gives a [*FileError], and missing shards give a [*MissingError].
func Merge[S any](files []string, opts MergeOptions) (*Result[S], error) {
	if len(files) == 0 {
		return nil, errors.New("there are no shard files to merge")
	}
	var result *Result[S]
	err := engine.Catch(func() {
		shards, missing := readShards(files)
		if missing != nil && !opts.Partial {
			engine.Fail(missing)
		}
		var sampled []stored.SampledPart
		for _, s := range shards {
			sampled = append(sampled, s.Parts...)
		}
		slices.SortFunc(sampled, func(a, b stored.SampledPart) int { return cmp.Compare(a.Part.Index, b.Part.Index) })
		var summaries []record.Summary
		var samples [][]byte
		for _, p := range sampled {
			summaries, samples = append(summaries, p.Part.Live()), append(samples, p.Samples...)
		}

		if result = newResult[S](shards[0].Design.Live(), summaries, false); result == nil {
			engine.Fail(stored.BadFile(files[0], "the shards hold no estimate"))
		}
		if missing != nil {
			result.Warnings = append(result.Warnings, warnMissing(missing))
		}
		if reflect.TypeFor[S]() != reflect.TypeFor[struct{}]() {
			result.Samples = readSamples[S](files[0], shards[0].Design, samples)
		}
	})
	if err != nil {
		return nil, public(err)
	}
	return result, nil
}

// readShards returns the shards in order, once it has checked that they are of one run.
func readShards(files []string) (shards []stored.Shard, missing *MissingError) {
	paths := make(map[int]string)
	for _, path := range files {
		s, err := stored.ReadShard(path)
		engine.Fail(err)
		if s.Design.Method == string(Auto) {
			s.Design.Method = string(Blocks) // what auto was in version 1
		}
		shards = append(shards, s)
		first := shards[0]
		difference := first.Identity.Difference(s.Identity)
		switch {
		case difference != "":
		case s.Budget != first.Budget:
			difference = fmt.Sprintf("its budget is %d steps, not %d", s.Budget, first.Budget)
		case s.Count != first.Count:
			difference = fmt.Sprintf("it is one of %d shards, not of %d", s.Count, first.Count)
		case !slices.Equal(s.Design.Questions.Survival, first.Design.Questions.Survival),
			!slices.Equal(s.Design.Questions.Quantiles, first.Design.Questions.Quantiles):
			difference = "it was asked for other survival times or quantiles"
		case s.Design.Method != first.Design.Method:
			difference = fmt.Sprintf("the method that ran is %s, not %s", s.Design.Method, first.Design.Method)
		case checkMethod(Method(s.Design.Method)) != nil:
			engine.Fail(stored.BadFile(path, "its method, %s, is not one that this release has; upgrade quasistat", s.Design.Method))
		case s.Index < 0 || s.Index >= s.Count || s.Count > maxReplicas:
			engine.Fail(stored.BadFile(path, "it claims to be shard %d of %d", s.Index, s.Count))
		case paths[s.Index] != "":
			engine.Fail(stored.BadFile(path, "it is a duplicate: shard %d/%d was given already, as %s", s.Index, s.Count, paths[s.Index]))
		}
		if difference != "" {
			engine.Fail(stored.BadFile(path, "it is from another run than %s: %s", files[0], difference))
		}
		paths[s.Index] = path
	}
	slices.SortFunc(shards, func(a, b stored.Shard) int { return cmp.Compare(a.Index, b.Index) })
	for i := range shards[0].Count {
		if paths[i] == "" {
			missing = cmp.Or(missing, &MissingError{Count: shards[0].Count})
			missing.Missing = append(missing.Missing, i)
		}
	}
	return shards, missing
}

// readSamples decodes the sample states, if they are of type S.
func readSamples[S any](path string, d stored.Design, encoded [][]byte) []S {
	if want := stored.StateType[S](); d.StateType != "" && d.StateType != want {
		engine.Fail(stored.BadFile(path, "its states are %s, not %s; merge with the chain's state type, or with struct{}", d.StateType, want))
	}
	states, err := stored.DecodeStates[S](encoded)
	if err != nil {
		engine.Fail(stored.SystemError(path, "take sample states from", err))
	}
	return states
}
