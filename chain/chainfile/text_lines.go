package chainfile

import (
	"bytes"
	"io"
	"regexp"
	"slices"

	"github.com/quasistat/quasistat/internal/textfile"
)

// The head of a file is kept, so that its layout can be studied before it is read.
const (
	headLines    = 10_000
	headBytes    = 4 << 20
	headComments = 200
)

// line is a line that holds data.
type line struct {
	number int
	text   []byte
}

// input yields the lines of a file that hold data, and their fields.
type input struct {
	splitter
	numbers numberReader
	notes   *notes
	err     *Error // why next returned false, unless the file ended

	format   string   // "market", "graphml" or "gml", if the file says so
	whole    bool     // the head is all of the file
	rows     []row    // the head in fields, once headRows has cut it
	head     []line   // the first lines, until next has returned them
	comments []string // those above the first line of data
	banner   string   // the first line of a Matrix Market file

	text    *textfile.Reader
	started bool
	late    struct { // comments below the first line of data
		count, first, words int
		name                []byte // the text of the first
	}
	tagged int // the first comment with no blank after its #
}

var separatorLine = regexp.MustCompile(`(?i)^"?sep=([,;|\t])"?[,;\t]*$`)

// open reads the head of a file and finds its separator, unless it is not laid out in lines.
func open(r io.Reader, encoding, format string) (*input, *Error) {
	text, err := textfile.Open(r, encoding)
	if err != nil {
		return nil, textFault(err)
	}
	in := &input{text: text, notes: new(notes)}
	if text.Wide {
		in.notes.add(textfile.WideNote)
	}
	if in.format = markupFormat(text.Start()); in.format != "" || markupNames[format] != "" {
		return in, nil
	}
	if err := refuseForeign(text.Start()); err != nil && format == "" {
		return nil, err
	}
	for size := 0; len(in.head) < headLines && size < headBytes; {
		l, ok := in.scan()
		if in.whole = !ok; in.whole {
			break
		}
		in.head, size = append(in.head, line{l.number, slices.Clone(l.text)}), size+len(l.text)
	}
	switch {
	case in.err != nil:
		return nil, in.err
	case len(in.head) == 0:
		return nil, fault(0, 0, "it holds no data: it is empty, or all comments")
	case in.sep == 0:
		in.sep = sniff(in.head)
	}
	return in, nil
}

// headRows returns the head in fields, without its empty rows. The caller must not change them.
func (in *input) headRows() []row {
	if in.rows == nil {
		for _, l := range in.head {
			if r := in.row(l); r.hi > 0 {
				r.ends = slices.Clone(r.ends[:min(len(r.ends), r.hi+maxTable)])
				in.rows = append(in.rows, r)
			}
		}
	}
	return in.rows
}

// next returns the next line of data, which is valid until the next call.
func (in *input) next() (line, bool) {
	if len(in.head) == 0 {
		return in.scan()
	}
	l := in.head[0]
	in.head = in.head[1:]
	return l, true
}

// atEnd says whether next has no more lines. It may overwrite the last one.
func (in *input) atEnd() bool {
	if len(in.head) == 0 {
		if l, ok := in.scan(); ok {
			in.head = []line{{l.number, slices.Clone(l.text)}}
		}
	}
	return len(in.head) == 0
}

// scan passes over comments, empty rows and ruled lines.
func (in *input) scan() (line, bool) {
	for range maxIdle + 1 {
		text, ok := in.scanAny()
		if !ok {
			return line{}, false
		}
		if len(text) > 0 && text[0] >= '0' && text[0] <= '9' {
			return in.complete(text)
		}
		bare := bytes.TrimFunc(text, invisible)
		switch {
		case len(bytes.Trim(bare, ",;|\t \"")) == 0:
		case bytes.Contains(bare, []byte("---")) && len(bytes.Trim(bare, "-+|: \t")) == 0:
		case bytes.HasPrefix(bare, []byte("```")):
		case isComment(bare):
			in.comment(bare)
		case !in.started && separatorLine.Match(bytes.TrimPrefix(text, []byte("\ufeff"))):
			in.sep = text[bytes.IndexByte(text, '=')+1]
		default:
			return in.complete(bytes.TrimPrefix(text, []byte("\ufeff")))
		}
	}
	in.err = fault(in.text.Lines, 0, "more than the limit of %d lines in a row hold no data", maxIdle)
	return line{}, false
}

func (in *input) scanAny() ([]byte, bool) {
	if in.err != nil {
		return nil, false
	}
	text, ok := in.text.Next()
	if in.text.Err != nil {
		in.err = textFault(in.text.Err)
	}
	return text, ok
}

func textFault(e *textfile.Error) *Error {
	err := fault(e.Line, 0, "%s", e.Problem).causedBy(e.Err)
	if e.Encoding {
		return err.settledBy("Encoding", "NAME")
	}
	return err
}

// cellError matches what a spreadsheet saves for a formula that failed.
var cellError = regexp.MustCompile(`^#(N/A|DIV/0!|[A-ZÄÖÜ]+[!?])($|[,;|\s])`)

func isComment(text []byte) bool {
	if cellError.Match(text) {
		return false
	}
	// A spreadsheet puts quotes around a comment that holds a separator.
	return text[0] == '#' || text[0] == '%' || bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte(`"# `))
}

func (in *input) comment(text []byte) {
	if in.tagged == 0 && len(text) > 1 && text[0] == '#' && text[1] > '#' {
		in.tagged = in.text.Lines
	}
	isBanner := bytes.HasPrefix(bytes.ToLower(bytes.TrimLeft(text, "% ")), []byte("matrixmarket"))
	switch {
	case in.started && isBanner:
		in.err = fault(in.text.Lines, 0, "a Matrix Market header must be the first line of its file")
	case in.started:
		in.late.words += len(bytes.Fields(text[1:]))
		if in.late.count++; in.late.count == 1 {
			in.late.first, in.late.name = in.text.Lines, bytes.Clone(bytes.TrimSpace(text[1:]))
		}
	case isBanner:
		in.banner, in.format = string(text), "market"
	case len(in.comments) < headComments:
		in.comments = append(in.comments, string(bytes.TrimLeft(text, `"#%/ `)))
	}
}

// complete joins to a line those that a quoted field runs on into.
func (in *input) complete(text []byte) (line, bool) {
	const mostLines = 20
	in.started = true
	l := line{in.text.Lines, text}
	if !opensQuote(text) {
		return l, true
	}
	l.text = slices.Clone(text)
	for bytes.Count(l.text, []byte(`"`))%2 == 1 {
		more, ok := in.scanAny()
		if !ok || in.text.Lines > l.number+mostLines || len(l.text)+len(more) > textfile.MaxLine {
			if in.err == nil {
				in.err = fault(l.number, 0, "a quote is opened and not closed")
			}
			return line{}, false
		}
		l.text = append(append(l.text, '\n'), more...)
	}
	return l, true
}

// opensQuote says whether a line ends inside a quoted field. An inch mark does not start one.
func opensQuote(text []byte) bool {
	if bytes.Count(text, []byte(`"`))%2 == 0 {
		return false
	}
	inside := false
	for i := 0; i < len(text); i++ {
		switch {
		case inside && i+1 < len(text) && text[i+1] == '"' && (text[i] == '"' || text[i] == '\\'):
			i++
		case text[i] == '"':
			inside = !inside && (i == 0 || bytes.IndexByte([]byte(",;|\t "), text[i-1]) >= 0)
		}
	}
	return inside
}

// finish makes the checks and notes that need the whole file.
func (in *input) finish() *Error {
	if in.err != nil {
		return in.err
	}
	if in.legacy {
		in.notes.add(textfile.WindowsNote)
	}
	if in.late.count > 0 {
		in.notes.add("skipped %s among the data, from line %d", count(in.late.count, "comment line"), in.late.first)
	}
	return in.numbers.finish(in.sep, in.notes)
}

// skipped notes lines of text above or below the data.
func (in *input) skipped(what string, rows []row) {
	if len(rows) > 0 {
		in.notes.add("skipped %s as %s, from line %d: %s", count(len(rows), "line"), what, rows[0].line, quote(rows[0].cell(rows[0].lo)))
	}
}
