package choose

import "github.com/quasistat/quasistat/qsd/internal/stored"

// blocks returns the choice of the blocks method.
func (t *trial[S]) blocks() stored.Choice { return stored.Choice{Method: blocksMethod} }
