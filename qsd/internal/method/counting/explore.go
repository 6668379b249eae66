package counting

import "slices"

// flood is a breadth-first search that makes states active, with a few steps from each.
type flood struct {
	queue  []int32
	layer  int   // the states at the front of the queue that are of the current layer
	layers int   // that may follow it
	quota  int   // the states that may yet be made active
	until  int64 // the step count at which it ends in any case
}

const (
	// glance is the steps first taken from a state. Spread evenly, they see every move of chance 1/8.
	glance = 16

	// That is doubled, up to a batch, while the search would end there: no step has left the
	// state, or the front is this narrow and none has led anywhere new.
	narrow = 4

	// floodShare is the inverse of the share of the run that one flood may take, and
	// glanceShare of the share that one state of it may.
	floodShare, glanceShare = 3, 256

	// So many states are explored whether or not they seem to matter, which finds a second well far
	// beyond the first. They take about a sixteenth of the run.
	mostBlind, stepsPerBlind = 2048, 16 * glance
)

// horizon returns the steps that the replica plans for.
func (c *counter[S]) horizon() int64 { return max(c.replica.FirstLook(), c.replica.Ledger.Steps) }

// blind returns the number of states that are active even if they do not matter.
func (c *counter[S]) blind() int { return int(max(min(c.horizon()/stepsPerBlind, mostBlind), 1)) }

// startFlood lets the queue, and so many layers beyond it, make up to so many states active.
func (c *counter[S]) startFlood(layers, quota int) {
	c.flood = flood{c.flood.queue, 0, layers + 1, quota, c.replica.Ledger.Steps + c.horizon()/floodShare}
}

func (c *counter[S]) enqueue(i int32) {
	if x := &c.table.rows[i]; x.status == idle {
		x.status, c.flood.queue = queued, append(c.flood.queue, i)
	}
}

// explore makes the first state of the queue active, and queues those that it leads to.
func (c *counter[S]) explore(limit int64) {
	f, t, l := &c.flood, c.table, &c.replica.Ledger
	if f.layer == 0 {
		f.layer, f.layers = len(f.queue), f.layers-1
	}
	i := f.queue[0]
	f.queue, f.layer, f.quota = f.queue[1:], f.layer-1, f.quota-1
	t.rows[i].status = active
	leadsOn := func(m move) bool {
		return m.to != i && (len(f.queue) >= narrow || m.to < 0 || t.rows[m.to].status == idle)
	}
	longest := max(min(c.horizon()/glanceShare, largestBatch), glance)
	for l.Steps < limit && t.rows[i].steps < longest && !slices.ContainsFunc(t.rows[i].moves, leadsOn) {
		t.sample(i, int(min(max(t.rows[i].steps, glance), limit-l.Steps)))
	}
	for _, m := range t.rows[i].moves {
		if m.to >= 0 && f.layers > 0 && len(f.queue) < f.quota && l.Steps < f.until {
			c.enqueue(m.to)
		}
	}
}
