package cli

import (
	"io"
	"testing"
	"time"
)

func TestWaitAfterASignal(t *testing.T) {
	for ran, want := range map[time.Duration]time.Duration{time.Second: time.Second, time.Hour: 6*time.Minute + time.Second} {
		var waited time.Duration
		(&command{stderr: io.Discard}).awaitOverdue(ran, func(d time.Duration) { waited += d })
		if waited != want {
			t.Errorf("after a run of %v it waits %v, want %v", ran, waited, want)
		}
	}

	// A save that begins within the grace must end, and the estimate then gets its grace anew.
	c, graces := &command{stderr: io.Discard}, 0
	saving := make(chan struct{})
	c.awaitOverdue(0, func(time.Duration) {
		if graces++; graces == 1 {
			done := c.protect()
			time.AfterFunc(50*time.Millisecond, func() { close(saving); done() })
		}
	})
	select {
	case <-saving:
	default:
		t.Error("it gave up in the middle of a save")
	}
}
