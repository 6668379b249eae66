package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// terminalWidth returns the columns of a stream that is a terminal, and 0 for any other.
func terminalWidth[T any](stream T) int {
	f, ok := any(stream).(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// progress is a bar on a terminal. It uses no control but the carriage return.
type progress struct {
	out      io.Writer
	width    int // 0 if out is no terminal
	now      func() time.Time
	deadline time.Time // zero if there is none
	atMost   bool      // a tolerance may end the run sooner

	// The pace is measured from the first call, as a resumed run begins part way.
	began, drawn time.Time
	first        float64
	shown        int // the length of the line
}

func (c *command) newProgress(ctx context.Context) *progress {
	deadline, _ := ctx.Deadline()
	return &progress{out: c.stderr, width: terminalWidth(c.stderr), now: time.Now, deadline: deadline, atMost: c.options.Tolerance > 0}
}

// show draws the bar for the share of the work that is done.
func (p *progress) show(share float64) {
	now := p.now()
	if p.began.IsZero() {
		p.began, p.drawn, p.first = now, now, share
	}
	if p.width == 0 || share <= p.first || now.Sub(p.drawn) < 200*time.Millisecond {
		return
	}
	spent := now.Sub(p.began).Seconds()
	left := spent * (1 - share) / (share - p.first)
	if until := p.deadline.Sub(now).Seconds(); !p.deadline.IsZero() && until < left {
		left = max(until, 0)
		share = max(share, spent/(spent+left))
	}
	text := roughTime(left) + " left"
	if p.atMost {
		text = "at most " + text
	}
	const cells = 30
	full := min(int(share*cells), cells)
	line := fmt.Sprintf("[%s%s] %3.0f%%  %s", strings.Repeat("#", full), strings.Repeat(".", cells-full), 100*share, text)
	line = line[max(len(line)-p.width+1, 0):] // a line that wraps cannot be drawn over
	fmt.Fprintf(p.out, "\r%-*s", p.shown, line)
	p.shown, p.drawn = max(p.shown, len(line)), now
}

// clear removes the bar, and the ^C that the terminal may have put after it.
func (p *progress) clear() {
	if p.shown > 0 {
		fmt.Fprintf(p.out, "\r%*s\r", min(p.shown+2, p.width-1), "")
		p.shown = 0
	}
}

func roughTime(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	}
	return fmt.Sprintf("%.1f days", seconds/86400)
}
