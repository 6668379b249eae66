package cli

import "slices"

// longRunFlags are the flags of checkpoints and shards that are not options of the library.
type longRunFlags struct {
	out             string
	partial, dryRun bool
}

func (s *settings) longRunSection() section {
	var (
		o         = &s.options
		estimate  = verbs("estimate")
		simulate  = verbs("estimate", "paper")
		oneRun    = singleRun()
		writesOut = scope{func(s *settings) bool { return s.verb == "paper" || s.flags.Changed("shard") },
			"use with --shard, or for qsd paper; results go to --csv or --plot"}
	)
	return section{"Long runs", []flag{
		option("checkpoint", into(&o.Checkpoint, parseText), "`FILE` save there, and resume from it; a sweep makes a folder", estimate),
		option("checkpoint-every", into(&o.CheckpointEvery, parseDuration),
			"`T` time between saves (grows from 1s to 1m)", estimate, with("checkpoint")),
		option("shard", into(&o.Shard, parseShard), "`I/N` run only part I of N, counted from 0", estimate, oneRun, with("out")),
		option("out", into(&s.out, parseText), "`PATH` the shard's file; paper: the folder (qsd-paper)", simulate, writesOut),
		toggle("dry-run", &s.dryRun, "check the flags and files, print the memory, and stop", estimate),
		toggle("partial", &s.partial, "merge: answer though shards are missing", verbs("merge")),
	}}
}

// checkRealFiles refuses a standard stream for a file that is replaced or read twice.
func (s *settings) checkRealFiles() error {
	if s.options.Checkpoint == standardStream || s.out == standardStream || s.verb == "merge" && slices.Contains(s.files, standardStream) {
		return usage("checkpoints, shards and figures need real files, not -")
	}
	return nil
}
