package cli

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"time"
)

// Main runs the command of this process, and returns its exit status.
func Main() int {
	c := &command{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	began := time.Now()
	keepHeapWithinLimit()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals()...)
	go func() {
		<-signals
		cancel()
		first := time.Now()
		go func() {
			c.awaitOverdue(first.Sub(began), time.Sleep)
			c.say("stopped by a signal, without waiting for the estimate so far; any checkpoint has been saved")
			os.Exit(statusCutShort)
		}()
		// Schedulers and timeout(1) send signals in bursts, which must not spoil
		// the save. Only a person who presses Ctrl-C again gives up on it.
		for s := range signals {
			if s == os.Interrupt && time.Since(first) > time.Second {
				os.Exit(statusCutShort)
			}
		}
	}()
	status := c.execute(ctx, os.Args[1:])
	c.writing.Lock() // the status is settled
	return status
}

// After a signal the estimate so far gets a second to be worked out, which is too little only for
// millions of states. That of a long run is worth more, and gets a tenth of the time that the run took.
const grace, runsInGrace = time.Second, 10

// awaitOverdue returns when the answer is overdue and nothing is being written. Nothing is written after that.
func (c *command) awaitOverdue(ran time.Duration, sleep func(time.Duration)) {
	for extra := ran/runsInGrace - grace; ; {
		c.protect()() // waits for a save
		sleep(grace)
		if !c.writing.TryLock() {
			continue
		}
		if extra <= 0 {
			return
		}
		c.say("working out the estimate so far; Ctrl-C quits without it")
		c.writing.Unlock()
		sleep(extra)
		extra = 0
	}
}

// protect keeps a signal from ending the process until done is called, which may be more than once.
func (c *command) protect() (done func()) {
	c.writing.Lock()
	return sync.OnceFunc(c.writing.Unlock)
}
