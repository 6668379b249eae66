package chainfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/quasistat/quasistat/internal/testkit/truth"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func packed(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, text)
	w.Close()
	return b.String()
}

func TestEncodings(t *testing.T) {
	const text = "Zoë,Renée\nRenée,€\n"
	in := func(enc encoding.Encoding) string { return truth.Must(enc.NewEncoder().String(text)) }
	for name, file := range map[string]string{
		"UTF-8 with a mark": "\ufeff" + text,
		"UTF-16LE":          in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE unmarked": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":            in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":      in(charmap.Windows1252),
		"two encodings":     text + in(charmap.Windows1252),
		"CR":                strings.ReplaceAll(text, "\n", "\r"),
		"DOS":               strings.ReplaceAll(text, "\n", "\r\n") + "\x1a",
		"gzip of UTF-16":    packed(in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
		"gzip in two parts": packed(text[:5]) + packed(text[5:]),
	} {
		g, err := ReadGraph(iotest.OneByteReader(strings.NewReader(file)), GraphOptions{})
		if err != nil || sketch(g) != "Zoë-Renée Renée-€" {
			t.Errorf("%s: got %v, %v", name, g, err)
		}
	}
	g, err := ReadGraph(strings.NewReader("\xc0,\xc1"), GraphOptions{Encoding: "cp1251"})
	if err != nil || sketch(g) != "А-Б" {
		t.Errorf("a named encoding gave %v, %v", g, err)
	}
}

// endless repeats a text without end.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestHostileStreams(t *testing.T) {
	repeat := func(text string) io.Reader { return &endless{text: strings.Repeat(text, 1000)} }
	cut := packed(strings.Repeat("0.5 0.25\n", 3))
	for name, c := range map[string]struct {
		r    io.Reader
		want refusal
	}{
		"endless line":     {repeat("1 "), refusal{1, 0, "limit", ""}},
		"endless nothing":  {repeat("\n"), refusal{maxIdle + 1, 0, "limit", ""}},
		"endless table":    {repeat("0,0\n"), refusal{maxTable + maxMargin + 1, 0, "limit", ""}},
		"wide table":       {strings.NewReader(strings.Repeat("0,", 2*maxTable)), refusal{1, 0, "limit", ""}},
		"gzip of one line": {&endless{text: packed(strings.Repeat("0", 1<<20))}, refusal{1, 0, "limit", ""}},
		"gzip cut short":   {strings.NewReader(cut[:len(cut)-4]), refusal{4, 0, "unexpected EOF", ""}},
		"spreadsheet":      {strings.NewReader("PK\x03\x04..."), refusal{0, 0, "CSV", ""}},
		"binary":           {strings.NewReader("1 2\n\x00\x00\x00\x00"), refusal{2, 0, "zero byte", "Encoding NAME"}},
		"nil":              {nil, refusal{0, 0, "nil", ""}},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := ReadMatrix(c.r, MatrixOptions{})
			c.want.check(t, err)
		})
	}
}

// A read that fails must not pass for the end of the file, wherever it comes.
func TestReadError(t *testing.T) {
	failure := errors.New("the disk failed")
	for _, n := range []int{0, 2, headLines + 5} {
		r := io.MultiReader(strings.NewReader(strings.Repeat("1 2\n", n)+"3"), iotest.ErrReader(failure))
		if _, err := ReadGraph(r, GraphOptions{}); !errors.Is(err, failure) {
			t.Errorf("after %d lines: got %v", n, err)
		}
	}
}
