package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
)

// errReported ends a run that a signal cut short, once its output has said so.
var errReported = errors.New("cut short")

// usageError is a command line that cannot be understood, or that contradicts itself.
type usageError string

func (e usageError) Error() string { return string(e) }

func usage(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// optionFlags names the flags of the library's options, where they differ by more than case.
var optionFlags = map[string]string{
	"ToleranceOn": "tolerance-on", "CheckpointEvery": "checkpoint-every", "RawSteps": "raw-steps", "Schedule": "step-scale",
}

func flagOf(option string) string {
	if flag, ok := optionFlags[option]; ok {
		return "--" + flag
	}
	return "--" + strings.ToLower(option)
}

// explain words an error in terms of the command line, and not of the Go API.
func (s *settings) explain(err error) string {
	text := err.Error()
	reword := func(cause error, better string) { text = strings.Replace(text, cause.Error(), better, 1) }
	if e, ok := errors.AsType[*qsd.OptionError](err); ok {
		flag := flagOf(e.Option)
		if step, ok := errors.AsType[*sa.ScheduleError](e); ok && strings.Contains(step.Name, "exponent") {
			flag = "--step-exponent"
		}
		reword(e, flag+": "+e.Problem)
	}
	if e, ok := errors.AsType[*chainfile.Error](err); ok {
		reword(e, withFlags(e).Error())
	}
	if e, ok := errors.AsType[*chain.ParamError](err); ok && s.model.hasFlag(e.Name) && s.parameters()[e.Name].values != nil {
		reword(e, "--"+e.Error())
	}
	if e, ok := errors.AsType[*qsd.MissingError](err); ok {
		reword(e, e.Error()+"; run what is missing, or give --partial for the answer without it")
	}
	reword(context.Canceled, "a signal came before there was an answer")
	reword(context.DeadlineExceeded, "--deadline passed before there was an answer")
	if doubts := s.doubts.Load(); doubts != nil && !errors.Is(err, context.Canceled) {
		text += *doubts
	}
	return strings.NewReplacer("qsd.Estimate", `"qsd estimate"`, "\n", "; ").Replace(text)
}

// withFlags returns a reader's error with flags in place of its options.
func withFlags(e *chainfile.Error) *chainfile.Error {
	if e == nil {
		return nil
	}
	renamed := *e
	if renamed.Also = withFlags(e.Also); e.Option != "" {
		renamed.Option = flagOf(e.Option)
	}
	return &renamed
}

// fileError words a failure of the system without the name of the call or of a temporary file.
func fileError(action, path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot %s %s: %w", action, path, err)
}

// nearest returns the known word that a typed one was likely meant to be, or "".
func nearest(typed string, known []string) (best string) {
	least := max(1, min(len(typed)/3, 2)) + 1
	for _, word := range known {
		d := editDistance(strings.ToLower(typed), word)
		if len(typed) >= 3 && strings.HasPrefix(word, typed) {
			d = min(d, 1)
		}
		if d < least {
			best, least = word, d
		}
	}
	return best
}

// editDistance counts the letters to add, drop, change or swap to turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}

// oneOf lists choices, as in "a, b or c".
func oneOf(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
