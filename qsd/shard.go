package qsd

import (
	"context"
	"errors"
	"io/fs"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// prepareShard checks that the shard's file can be written, and that doing so
// would replace nothing but an earlier result of the same shard.
func (r *run[S]) prepareShard(ctx context.Context) error {
	s := r.opts.Shard
	if err := r.saver.shard.claim(ctx, s.File); err != nil {
		return err
	}
	old, err := stored.ReadShard(s.File)
	switch difference := r.saver.identity.Difference(old.Identity); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case difference != "":
		return stored.BadFile(s.File, "it holds a shard of another run: %s; remove it, or name another file", difference)
	case old.Index != s.Index || old.Count != s.Count:
		return stored.BadFile(s.File, "it holds shard %d/%d; give each shard its own file", old.Index, old.Count)
	case old.Budget > r.opts.Steps:
		return stored.BadFile(s.File, "it holds this shard of a longer run, of %d steps; remove it, or name another file", old.Budget)
	}
	if r.opts.Samples > 0 {
		if _, err := stored.EncodeStates([]S{r.model.Start(chain.NewRand(0, engine.SurveyStream))}); err != nil {
			return err
		}
	}
	return nil
}

func (r *run[S]) saveShard() error {
	s := stored.Shard{
		Identity: r.saver.identity, Budget: r.opts.Steps, Index: r.opts.Shard.Index, Count: r.opts.Shard.Count,
		Design: stored.FromDesign[S](r.model.Design),
	}
	for i, p := range r.summaries {
		samples, err := stored.EncodeStates(r.samples[i])
		if err != nil {
			return err
		}
		s.Parts = append(s.Parts, stored.SampledPart{Part: stored.FromSummary(p), Samples: samples})
	}
	return r.saver.shard.replace(s.Write)
}
