// Qsd finds the quasi-stationary distribution and the lifetime of an absorbing
// Markov chain. Run qsd --help, or see docs/command.md.
package main

import (
	"os"

	"github.com/quasistat/quasistat/cmd/qsd/internal/cli"
)

func main() { os.Exit(cli.Main()) }
