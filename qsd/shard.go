package qsd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/internal/phrase"
)

// shard is the content of a shard file.
type shard struct {
	Identity     identity
	Budget       int64
	Index, Count int
	Design       design
	Parts        []sampledPart
}

type sampledPart struct {
	Part    part
	Samples [][]byte
}

// prepareShard checks that the shard's file can be written, and that doing so
// would replace nothing but an earlier result of the same shard.
func (r *run[S]) prepareShard() error {
	s := r.opts.Shard
	old, err := readFile[shard](s.File, shardFile)
	switch difference := r.saver.identity.difference(old.Identity); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case difference != "":
		return badFile(s.File, "it holds a shard of another run: %s; remove it, or name another file", difference)
	case old.Index != s.Index || old.Count != s.Count:
		return badFile(s.File, "it holds shard %d/%d; give each shard its own file", old.Index, old.Count)
	case old.Budget > r.opts.Steps:
		return badFile(s.File, "it holds this shard of a longer run, of %d steps; remove it, or name another file", old.Budget)
	}
	if r.opts.Samples > 0 {
		if _, err := encodeStates([]S{r.start(chain.NewRand(0, surveyStream))}); err != nil {
			return err
		}
	}
	if err := atomicfile.Prepare(s.File); err != nil {
		return systemError(s.File, "write", err)
	}
	return nil
}

func (r *run[S]) saveShard() error {
	s := shard{r.saver.identity, r.opts.Steps, r.opts.Shard.Index, r.opts.Shard.Count, r.design, nil}
	for i, p := range r.parts {
		samples, err := encodeStates(r.samples[i])
		if err != nil {
			return err
		}
		s.Parts = append(s.Parts, sampledPart{p, samples})
	}
	return writeFile(r.opts.Shard.File, shardFile, s)
}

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
// A shard that is damaged, repeated or from another run gives a [*FileError],
// and missing shards give a [*MissingError].
func Merge[S any](files []string, opts MergeOptions) (*Result[S], error) {
	if len(files) == 0 {
		return nil, errors.New("there are no shard files to merge")
	}
	var result *Result[S]
	err := catch(func() {
		shards, missing := readShards(files)
		if missing != nil && !opts.Partial {
			fail(missing)
		}
		var sampled []sampledPart
		for _, s := range shards {
			sampled = append(sampled, s.Parts...)
		}
		slices.SortFunc(sampled, func(a, b sampledPart) int { return cmp.Compare(a.Part.Index, b.Part.Index) })
		var parts []part
		var samples [][]byte
		for _, p := range sampled {
			parts, samples = append(parts, p.Part), append(samples, p.Samples...)
		}

		if result = combine[S](shards[0].Design, parts, false); result == nil {
			fail(badFile(files[0], "the shards hold no estimate"))
		}
		if missing != nil {
			result.Warnings = append(result.Warnings, warnMissing(missing))
		}
		if reflect.TypeFor[S]() != reflect.TypeFor[struct{}]() {
			var err error
			if result.Samples, err = decodeStates[S](samples); err != nil {
				fail(systemError(files[0], "take sample states from", err))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// readShards returns the shards in order, once it has checked that they are of one run.
func readShards(files []string) (shards []shard, missing *MissingError) {
	paths := make(map[int]string)
	for _, path := range files {
		s, err := readFile[shard](path, shardFile)
		fail(err)
		shards = append(shards, s)
		first := shards[0]
		difference := first.Identity.difference(s.Identity)
		switch {
		case difference != "":
		case s.Budget != first.Budget:
			difference = fmt.Sprintf("its budget is %d steps, not %d", s.Budget, first.Budget)
		case s.Count != first.Count:
			difference = fmt.Sprintf("it is one of %d shards, not of %d", s.Count, first.Count)
		case s.Index < 0 || s.Index >= s.Count || s.Count > maxReplicas:
			fail(badFile(path, "it claims to be shard %d of %d", s.Index, s.Count))
		case paths[s.Index] != "":
			fail(badFile(path, "it is a duplicate: shard %d/%d was given already, as %s", s.Index, s.Count, paths[s.Index]))
		}
		if difference != "" {
			fail(badFile(path, "it is from another run than %s: %s", files[0], difference))
		}
		paths[s.Index] = path
	}
	slices.SortFunc(shards, func(a, b shard) int { return cmp.Compare(a.Index, b.Index) })
	for i := range shards[0].Count {
		if paths[i] == "" {
			missing = cmp.Or(missing, &MissingError{Count: shards[0].Count})
			missing.Missing = append(missing.Missing, i)
		}
	}
	return shards, missing
}
