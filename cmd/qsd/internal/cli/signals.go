package cli

import (
	"context"
	"os"
	"os/signal"
	"time"
)

// Main runs the command of this process, and returns its exit status.
func Main() int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals()...)
	go func() {
		<-signals
		cancel()
		// Schedulers and timeout(1) send signals in bursts, which must not spoil
		// the save. Only a person who presses Ctrl-C again gives up on it.
		first := time.Now()
		for s := range signals {
			if s == os.Interrupt && time.Since(first) > time.Second {
				os.Exit(statusCutShort)
			}
		}
	}()
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}
