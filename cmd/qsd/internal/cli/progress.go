package cli

import (
	"cmp"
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
	if p.width == 0 || share <= p.first || now.Sub(p.drawn) < redraw {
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
	p.draw(share, text)
}

// redraw is the time between two drawings of the bar.
const redraw = 200 * time.Millisecond

// draw fits the line to the terminal, since one that wraps cannot be drawn over.
// The bar shrinks first, and then the text goes. A share of 0 is unknown.
func (p *progress) draw(share float64, text string) {
	const fewestCells, mostCells = 5, 30
	room := cmp.Or(terminalWidth(p.out), p.width) - 1 // the window may have changed
	line := text
	if share > 0 {
		percent := fmt.Sprintf("%3.0f%%", 100*share)
		line = percent + "  " + text
		if cells := min(room-len(line)-len("[] "), mostCells); cells >= fewestCells {
			full := min(int(share*float64(cells)), cells)
			line = "[" + strings.Repeat("#", full) + strings.Repeat(".", cells-full) + "] " + line
		} else if len(line) > room {
			line = percent
		}
	}
	line = line[:min(len(line), room)]
	p.width, p.shown, p.drawn = room+1, min(max(p.shown, len(line)), room), p.now()
	fmt.Fprintf(p.out, "\r%-*s", p.shown, line)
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
