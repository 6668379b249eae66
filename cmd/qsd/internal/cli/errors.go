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

// oneOf lists choices, as in "a, b or c".
func oneOf(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
