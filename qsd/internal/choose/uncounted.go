package choose

import "github.com/quasistat/quasistat/qsd/internal/stored"

// uncounted chooses for a chain whose states are not to be counted.
func (t *trial[S]) uncounted() stored.Choice { return t.blocks() }
