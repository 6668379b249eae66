// Package textfile reads text as people save it: packed with gzip or not, in
// UTF-8, UTF-16, UTF-32 or a named encoding, with or without a byte-order mark,
// and with lines that end in LF, CR or both.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// MaxLine is the most bytes that [Reader.Next] allows in a line.
const MaxLine = 1 << 20

// Notes on an encoding that was guessed.
const (
	WideNote    = "the text has no byte-order mark, and was read as UTF-16"
	WindowsNote = "the text is not UTF-8, and was read as Windows-1252; if labels look wrong, name the encoding"
)

// Error reports input that is not text, or that cannot be read to its end.
type Error struct {
	Line     int // from 1, or 0 if the fault is not in one line
	Problem  string
	Encoding bool  // naming the right encoding may settle it
	Err      error // the cause, if any
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("line %d: %s", e.Line, e.Problem)
	}
	return e.Problem
}

func (e *Error) Unwrap() error { return e.Err }

// Reader yields the text of a file, by lines or as a stream. Text with neither a
// byte-order mark nor a named encoding passes through as it is; see [FromWindows].
type Reader struct {
	Wide    bool   // the text was taken as UTF-16 without a mark
	Decoded bool   // a byte-order mark, a name or Wide settled the encoding
	Lines   int    // how many Next has returned
	Err     *Error // why Next returned false, unless the text ended

	source  *meter
	text    *bufio.Reader
	scanner *bufio.Scanner
}

// Open unpacks and decodes r. The encoding, which may be empty, is that of text
// with no byte-order mark.
func Open(r io.Reader, encoding string) (*Reader, *Error) {
	source, wide, err := decode(r, encoding)
	if err != nil {
		return nil, err
	}
	t := &Reader{Wide: wide, Decoded: source.decoded, source: source, text: bufio.NewReaderSize(source, 64<<10)}
	const mark = "\ufeff"
	if bytes.HasPrefix(t.Start(), []byte(mark)) {
		t.text.Discard(len(mark))
	}
	return t, nil
}

// Start returns up to the first 64 KiB of the text, and leaves them to be read.
func (t *Reader) Start() []byte {
	start, _ := t.text.Peek(t.text.Size()) // an error comes back in a later Read
	return start
}

// Read reads the text with its line ends as they are. It must not be mixed with Next.
func (t *Reader) Read(p []byte) (int, error) { return t.text.Read(p) }

// Next returns the next line without its end. It is valid until the next call.
func (t *Reader) Next() ([]byte, bool) {
	if t.Err != nil {
		return nil, false
	}
	if t.scanner == nil {
		t.scanner = bufio.NewScanner(t.text)
		t.scanner.Buffer(make([]byte, 64<<10), MaxLine+len("\r\n"))
		t.scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
			advance, line := cutLine(data, atEOF)
			if atEOF && t.source.err != nil && advance == len(line) {
				return 0, nil, t.source.err // the last line is cut short
			}
			return advance, line, nil
		})
	}
	if !t.scanner.Scan() {
		if err := t.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			t.Err = &Error{Line: t.Lines + 1, Problem: fmt.Sprintf("the line is longer than the limit of %d MiB", MaxLine>>20)}
		} else if err != nil {
			t.Err = &Error{Line: t.Lines + 1, Problem: fmt.Sprintf("reading stopped: %v", err), Err: err}
		}
		return nil, false
	}
	t.Lines++
	if bytes.IndexByte(t.scanner.Bytes(), 0) >= 0 {
		t.Err = &Error{Line: t.Lines, Problem: "the line holds a zero byte, so the file is binary, damaged or in another encoding", Encoding: true}
		return nil, false
	}
	return t.scanner.Bytes(), true
}

// cutLine returns the first line of data, which ends in LF, CR or both.
func cutLine(data []byte, atEOF bool) (advance int, text []byte) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i]
		case c == '\r', c == '\n':
			return i + 1, data[:i]
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data
	}
	return 0, nil
}

// ReadAll returns a whole file of at most limit bytes as UTF-8, with LF after each
// line. A line that is not UTF-8 is read as Windows-1252. The notes say what was guessed.
func ReadAll(r io.Reader, encoding string, limit int) (text string, notes []string, err *Error) {
	t, err := Open(r, encoding)
	if err != nil {
		return "", nil, err
	}
	var all strings.Builder
	legacy := false
	for line, ok := t.Next(); ok; line, ok = t.Next() {
		if !utf8.Valid(line) {
			line, legacy = FromWindows(line), true
		}
		if all.Len()+len(line) > limit {
			return "", nil, &Error{Line: t.Lines, Problem: fmt.Sprintf("the text is longer than the limit of %d bytes", limit)}
		}
		all.Write(line)
		all.WriteByte('\n')
	}
	if t.Err != nil {
		return "", nil, t.Err
	}
	if t.Wide {
		notes = append(notes, WideNote)
	}
	if legacy {
		notes = append(notes, WindowsNote)
	}
	// DOS ends a file with Ctrl-Z.
	return strings.Replace(all.String(), "\n\x1a\n", "\n", 1), notes, nil
}
