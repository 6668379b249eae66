// Package trace lets the command watch the solvers without options that would stay
// in their API. As in net/http/httptrace, the hooks travel in the context.
package trace

import "context"

// Hooks are called on the solver's goroutine. Any may be nil.
type Hooks struct {
	// Stage tells what the exact solver is doing, and the share of that stage that
	// is done, or 0 if that is unknown. Stages may come more than once.
	Stage func(name string, share float64)

	// Saved tells that a simulation has written its files, and has only its result left to work out.
	Saved func()

	// DryRun makes a simulation check its options and files and then fail with the error
	// that this returns. It is given the least and the most bytes that the run would need.
	DryRun func(least, most int64) error
}

type key struct{}

// With returns a context that carries the hooks.
func With(ctx context.Context, h Hooks) context.Context { return context.WithValue(ctx, key{}, h) }

// Of returns the hooks of a context.
func Of(ctx context.Context) Hooks {
	h, _ := ctx.Value(key{}).(Hooks)
	return h
}

// Stage calls the hook of that name, if there is one.
func Stage(ctx context.Context, name string, share float64) {
	if stage := Of(ctx).Stage; stage != nil {
		stage(name, share)
	}
}
