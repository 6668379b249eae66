package spectral

import (
	"context"

	"github.com/quasistat/quasistat/chain"
)

// Find lists the states of a chain and solves it. The rate of the limit may underflow.
func Find[S any](ctx context.Context, m chain.Methods[S], start Start[S], maxStates int) (*Space[S], *Limit, error) {
	sp, err := list(ctx, m, start, maxStates)
	if err != nil {
		return nil, nil, err
	}
	l, err := sp.limit(&meter{ctx, maxWork})
	return sp, l, err
}
