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

	// Those steps are doubled, up to a batch, while the search would end at the state: the
	// frontier has fewer than narrow states, and no step has led anywhere new.
	narrow = 4

	// They go on up to longestWait at a sluggish state, as in a model with a short time step.
	longestWait = 16 * largestBatch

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
	for l.Steps < limit {
		steps := t.rows[i].steps
		_, sluggish := t.sluggish(i)
		more := sluggish && steps < longestWait || steps < largestBatch && !slices.ContainsFunc(t.rows[i].moves, leadsOn)
		if !more || steps >= max(c.horizon()/glanceShare, glance) {
			break
		}
		t.sample(i, int(min(max(steps, glance), largestBatch, limit-l.Steps)))
	}
	for _, m := range t.rows[i].moves {
		// States that were let go come back at no cost, with their few old counts. The last round is too short to mend those.
		if m.to >= 0 && f.layers > 0 && len(f.queue) < f.quota && l.Steps < f.until && (t.rows[m.to].steps == 0 || !c.inLastRound()) {
			c.enqueue(m.to)
		}
	}
}
